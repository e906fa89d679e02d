Version 4
SymbolType CELL
LINE Normal -160 96 160 96
LINE Normal 160 96 160 -64
LINE Normal 160 -64 -160 -64
LINE Normal -160 -64 -160 96
LINE Normal -51 -19 -42 -19
LINE Normal -42 -19 -41 -23
LINE Normal -41 -23 -39 -26
LINE Normal -39 -26 -36 -28
LINE Normal -36 -28 -33 -28
LINE Normal -33 -28 -29 -28
LINE Normal -29 -28 -26 -26
LINE Normal -26 -26 -24 -23
LINE Normal -24 -23 -23 -19
LINE Normal -23 -19 -23 -23
LINE Normal -23 -23 -21 -26
LINE Normal -21 -26 -18 -28
LINE Normal -18 -28 -14 -28
LINE Normal -14 -28 -11 -28
LINE Normal -11 -28 -8 -26
LINE Normal -8 -26 -6 -23
LINE Normal -6 -23 -5 -19
LINE Normal -5 -19 -5 -23
LINE Normal -5 -23 -3 -26
LINE Normal -3 -26 0 -28
LINE Normal 0 -28 4 -28
LINE Normal 4 -28 7 -28
LINE Normal 7 -28 10 -26
LINE Normal 10 -26 12 -23
LINE Normal 12 -23 13 -19
LINE Normal 13 -19 51 -19
LINE Normal 29 -19 29 6
LINE Normal 13 6 45 6
LINE Normal 13 14 45 14
LINE Normal 29 14 29 35
LINE Normal -51 35 51 35
LINE Normal -192 0 -160 0
LINE Normal 192 0 160 0
LINE Normal 0 128 0 96
WINDOW 0 0 -96 Bottom 2
WINDOW 3 0 -68 Bottom 2
SYMATTR Prefix X
SYMATTR Value part
SYMATTR ModelFile part.lib
SYMATTR Description a chain of lines and parts
PIN -192 0 LEFT 40
PINATTR PinName in
PINATTR SpiceOrder 1
PIN 192 0 RIGHT 40
PINATTR PinName out
PINATTR SpiceOrder 2
PIN 0 128 BOTTOM 40
PINATTR PinName ref
PINATTR SpiceOrder 3
