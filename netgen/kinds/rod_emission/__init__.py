"""What a rod antenna reads of a converter's inductor in a chamber (Yang, Lai, Wang and Luo)."""
