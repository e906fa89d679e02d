"""One subcircuit, with all that it calls, as plain elements for ngspice."""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.spice.foreign.flat import Flat
from netgen.spice.foreign.reading import Card, Subcircuit, encrypted
from netgen.spice.foreign.scope import Scope, spelt
from netgen.spice.foreign.sources import output_of
from netgen.spice.library import CODE_ELEMENTS, refusal_of_code

_DEEPEST = 40
# None of these changes a small signal at the nominal temperature.
_IDLE_OPTIONS = {"ic", "tc", "tc1", "tc2", "noisy", "tol", "pwr", "mfg", "pn"}
_IDLE_OPTIONS |= {"v", "irms", "ipk", "type", "nfft", "window", "mtol", "tripdv", "tripdt"}
_OWN_TEMPERATURE = {"temp", "dtemp", "t_abs", "t_rel_global", "t_rel_local"}
_IDLE_WORDS = ("noiseless", "off", "on")
_PARASITICS = {
    "r": (),
    "l": ("rser", "rpar", "cpar"),
    "c": ("rser", "lser", "rpar", "cpar", "rlshunt"),
}
_MODEL_TYPES = {"d", "npn", "pnp", "nmos", "pmos", "njf", "pjf", "vdmos", "sw", "csw", "ltra"}
_TIGHTEST = 1 - 1e-10
_TINY_SIGNAL = 1e-6


def unfolded(
    subcircuit: Subcircuit,
    parameters: Mapping[str, str],
    frequency: Real | None,
    source: str,
    ground: str = "0",
) -> tuple[Flat, list[str]]:
    """Return the netlist and its pins. `parameters` replace those of the subcircuit or library."""
    flat, (*_, library) = Flat(frequency, ground), subcircuit.outwards()
    pins = [f"pin{k + 1}" for k in range(len(subcircuit.pins))]
    outermost = _Instance(library, "", [], None, flat, source)
    outermost.scope.formulas = library.parameters | dict(parameters)
    instance = _Instance(subcircuit, "", pins, outermost.scope, flat, source)
    instance.scope.formulas = subcircuit.parameters | dict(parameters)
    instance.unfold()
    return flat, pins


class _Instance:
    def __init__(
        self,
        own: Subcircuit,
        path: str,
        nodes: Sequence[str],
        outer: Scope | None,
        flat: Flat,
        source: str,
    ) -> None:
        self._own, self._path, self._flat, self._source = own, path, flat, source
        self._pins = dict(zip(own.pins, nodes, strict=True))
        self.scope = Scope(outer, self._signal, own.parameters, own.functions)

    def unfold(self) -> None:
        if self._own.is_encrypted:
            raise encrypted(self._source, self._own.name)
        if line := self._own.repeated_at:
            raise InputError(
                f"{self._source}: line {line}: {self._own.name[:60]} is defined twice."
            )
        if "0" in self._pins:  # such a pin is the ground, wherever its instance joins it
            self._flat.passive("r", (self._pins.pop("0"), self._flat.ground), 1e-6)
        for card in self._own.elements:
            if not card.words or (letter := card.words[0][0]) in CODE_ELEMENTS:
                raise refusal_of_code(self._source, card.line, card.text.split()[0])
            try:
                self._writer(letter)(card)
            except (ValueError, LookupError, RecursionError) as error:
                cause = error if isinstance(error, ValueError) else "it is incomplete, or circular"
                where = f"{self._source}: line {card.line}"
                raise InputError(f"{where}: {card.words[0][:40]}: {cause}.") from None

    def _writer(self, letter: str) -> Callable[[Card], None]:
        for letters, writer in (
            ("rlc", self._passive),
            ("k", self._coupling),
            ("x", self._instance),
            ("vi", self._independent),
            ("efghb", self._controlled),
            ("t", self._line),
            ("dqmjswo", self._device),
        ):
            if letter in letters:
                return writer
        raise ValueError("netgen does not know this sort of element")

    def _node(self, name: str) -> str:
        if name in self._pins:
            return self._pins[name]
        if name in ("0", "gnd"):
            return self._flat.ground
        return self._flat.name("n", name if name.startswith("$g_") else self._path + name)

    def _element(self, name: str) -> str:
        return self._flat.name("b" if name[0] in "efgh" else name[0], self._path + name)

    def _signal(self, sort: str, names: Sequence[str]) -> str:
        if sort == "v":
            against = ["0"] * (len(names) == 1 and self._flat.ground != "0")
            return f"v({','.join(map(self._node, [*names, *against]))})"
        if sort == "i":
            return f"i({self._element(names[0])})"
        return (self._flat.rate_of if sort == "ddt" else self._flat.integral_of)(names[0])

    def _options(self, card: Card, known: Sequence[str]) -> dict[str, float]:
        if unknown := card.options.keys() - {*known, *_IDLE_OPTIONS}:
            raise ValueError(f"netgen does not know its parameter {min(unknown)[:40]}")
        return {k: self.scope.number(_bare(card.options[k])) for k in known if k in card.options}

    def _model(self, name: str) -> Card | None:
        return next((x.models[name] for x in self._own.outwards() if name in x.models), None)

    def _passive(self, card: Card) -> None:
        letter, flat, options = card.words[0][0], self._flat, dict(card.options)
        first, last = self._node(card.words[1]), self._node(card.words[2])
        words = [word for word in card.words[3:] if word not in _IDLE_WORDS]
        models = [model for word in words if (model := self._model(word))]
        text = options.pop(letter, "") or " ".join(x for x in words if not self._model(x))
        if stored := options.pop("q", "") or options.pop("flux", ""):
            if flat.frequency is None:
                self._stored(stored, card, options)
                return
            value = self._slope(stored, card)
        else:
            value = self.scope.of(_bare(text))
        rest = Card(card.line, card.text, card.words, options)
        if _OWN_TEMPERATURE & {key for x in (card, *models) for key in x.options}:
            raise ValueError("it has a temperature of its own, and netgen knows only 27 degrees")
        given = self._options(rest, ("m", *_PARASITICS[letter]))
        count = given.pop("m", 1.0)
        factor = math.prod(self.scope.number(model.options.get(letter, "1")) for model in models)
        factor *= count if letter == "c" else 1 / count
        inner = flat.behind("r", first, given.get("rser", 0.0) / count)
        outer, inner = inner, flat.behind("l", inner, given.get("lser", 0.0) / count)
        for key, nodes in (("rpar", (first, last)), ("rlshunt", (outer, inner))):
            if given.get(key) and nodes[0] != nodes[1]:
                flat.passive("r", nodes, given[key] / count)
        flat.passive("c", (first, last), given.get("cpar", 0.0) * count)
        if isinstance(value, str):
            flat.add(self._element(card.words[0]), inner, last, f"{letter}={{{value}*{factor:e}}}")
        else:
            spelt(value)  # which refuses a value that is not finite
            flat.passive(letter, (inner, last), factor * value, self._element(card.words[0]))

    def _stored(self, stored: str, card: Card, options: Mapping[str, str]) -> None:
        """In a transient, a charge's whole curve counts."""
        name, nodes = card.words[0], [self._node(word) for word in card.words[1:3]]
        if name[0] == "l" or options.keys() - _IDLE_OPTIONS:
            raise ValueError("in a transient, netgen takes no flux, and no charge with parasitics")
        charge = spelt(self.scope.given(x=f"v({','.join(nodes)})").of(stored))
        self._flat.add(self._flat.fresh("b"), *nodes, f"I={self._flat.rate_of(charge)}")

    def _slope(self, stored: str, card: Card) -> float:
        """LTspice gives a charge or a flux as a function of x, its own voltage or current."""
        name, first, last = card.words[:3]
        own: dict[tuple[str, ...], int] = (
            {("i", name): 1} if name[0] == "l" else {("v", first, last): 1, ("v", last, first): -1}
        )

        def at(x: float) -> float:
            def signal(sort: str, names: Sequence[str]) -> float:
                nodes = (*names, "0") if sort == "v" and len(names) == 1 else names
                if (sort, *nodes) not in own:
                    raise ValueError("its charge or flux may depend on nothing but x")
                return x * own[sort, *nodes]

            return Scope(self.scope, signal, known={"x": x}).number(stored)

        return (at(_TINY_SIGNAL) - at(-_TINY_SIGNAL)) / (2 * _TINY_SIGNAL)

    def _coupling(self, card: Card) -> None:
        """PSpice and LTspice couple any number of inductors in one card, and ngspice two."""
        names = {x.words[0] for x in self._own.elements if x.words and x.words[0][0] == "l"}
        coils = list(itertools.takewhile(names.__contains__, card.words[1:]))
        if len(coils) < 2 or len(rest := card.words[1 + len(coils) :]) != 1:
            raise ValueError("it needs inductors and one coefficient, and can have no core model")
        # With exactly 1, windings side by side have no solution.
        coefficient = max(-_TIGHTEST, min(_TIGHTEST, self.scope.number(rest[0])))
        for pair in itertools.combinations(map(self._element, coils), 2):
            self._flat.add(self._flat.fresh("k"), *pair, f"{coefficient:.12e}")

    def _instance(self, card: Card) -> None:
        *nodes, name = (word for x in card.words[1:] for word in re.findall(r"[^\s,()]+", x))
        name = card.words[-1] if len(card.words[1:]) == len(nodes) + 1 else name
        called = next((x.inner[name] for x in self._own.outwards() if name in x.inner), None)
        if not called:
            if any(each.is_encrypted for each in self._own.outwards()):
                raise encrypted(self._source, name)
            raise ValueError(f"the subcircuit {name[:60]} is not in this file. Paste it in")
        if len(nodes) != len(called.pins):
            raise ValueError(f"it has {len(nodes)} nodes, but {name[:60]} has {len(called.pins)}")
        if self._path.count(" ") > _DEEPEST:
            raise ValueError(f"{name[:60]} calls itself")
        given = {key: self.scope.of(text) for key, text in card.options.items()}
        copies = 1.0 if "m" in called.parameters else float(given.get("m", 1.0))
        if not copies.is_integer():
            raise ValueError("its m is not a whole number")
        for copy in range(int(copies)):
            path = f"{self._path}{card.words[0]}{'*' * bool(copy)}{copy or ''} "
            joined = [self._node(node) for node in nodes]
            inner = _Instance(called, path, joined, self.scope, self._flat, self._source)
            inner.scope.known.update(given)
            inner.unfold()

    def _independent(self, card: Card) -> None:
        """Only its DC value counts. An AC value of its own would be taken for a response."""
        name, first, last, *words = card.words
        words = words[1:] if words[:1] == ["dc"] else words
        is_plain = words and not re.match(r"(ac|pulse|pwl|sine?|exp|sffm)\b", words[0])
        level = self.scope.number(words[0] if is_plain else card.options.get("dc", "0"))
        inner = self._flat.behind(
            "r", self._node(first), self.scope.number(card.options.get("rser", "0"))
        )
        self._flat.add(self._element(name), inner, self._node(last), f"DC {level:.12e}")

    def _controlled(self, card: Card) -> None:
        letter, nodes = card.words[0][0], [self._node(card.words[k]) for k in (1, 2)]
        if letter == "b" and "r" in card.options:
            resistance = spelt(self.scope.of(card.options["r"]))
            output, is_voltage = f"v({nodes[0]},{nodes[1]})/{resistance}", False
        else:
            output = output_of(card, self.scope, self._flat)
            is_voltage = letter in "eh" or (letter == "b" and "v" in card.options)
        self._flat.add(
            self._element(card.words[0]), *nodes, f"{'V' if is_voltage else 'I'}={output}"
        )
        for key in {"rpar", "cpar"} & card.options.keys():
            self._flat.passive(key[0], nodes, self.scope.number(card.options[key]))

    def _line(self, card: Card) -> None:
        given = self._options(card, ("z0", "zo", "td", "f", "nl"))
        delay = given["td"] if "td" in given else given.get("nl", 0.25) / given["f"]
        nodes = (self._node(card.words[k]) for k in range(1, 5))
        impedance = given.get("z0") or given.get("zo") or 50.0
        self._flat.add(self._element(card.words[0]), *nodes, f"Z0={impedance:.12e} TD={delay:.12e}")

    def _device(self, card: Card) -> None:
        place = next(
            (k for k in range(len(card.words) - 1, 2, -1) if self._model(card.words[k])), 0
        )
        if not place or not (model := self._model(card.words[place])):
            raise ValueError("its model is not in this file. Paste it in")
        nodes = [self._node(word) for word in card.words[1:place]]
        if card.words[0][0] == "w":
            nodes[2] = self._element(card.words[3])
        area = [
            f"{self.scope.number(x):e}" for x in card.words[place + 1 :] if x not in _IDLE_WORDS
        ]
        self._flat.add(name := self._element(card.words[0]), *nodes, f"m_{name}", *area)
        self._flat.cards[-1] += _settings(self._numbers(card.options))
        sort, numbers = model.words[1], self._numbers(model.options)
        if sort == "vswitch":  # PSpice's has a smooth band where ngspice's has a threshold
            on, off = numbers.pop("von", 1.0), numbers.pop("voff", 0.0)
            ohms = [numbers.get("ron", 1.0), numbers.get("roff", 1e6)][:: 1 if on > off else -1]
            sort, numbers = "sw", {"vt": (on + off) / 2, "ron": ohms[0], "roff": ohms[1]}
        if sort not in _MODEL_TYPES:
            raise ValueError(f"netgen does not know its model's type, {sort[:40]}")
        flag = " pchan" * ("pchan" in model.text.replace("(", " ").replace(")", " ").split())
        self._flat.add(".model", f"m_{name}", sort + flag + _settings(numbers))

    def _numbers(self, options: Mapping[str, str]) -> dict[str, float]:
        """A maker's name and the like are text, and mean nothing to the simulator."""
        return {
            key: self.scope.number(re.sub(r"(\s+[np]chan|\s+(dev|lot)\b.*)$", "", text))
            for key, text in options.items()
            if key.isidentifier() and key.isascii() and key not in ("mfg", "type", "pn", "ic")
        }


def _settings(numbers: Mapping[str, float]) -> str:
    return "".join(f" {key}={value:.12g}" for key, value in numbers.items())


def _bare(text: str) -> str:
    return re.sub(rf"\s+({'|'.join(_IDLE_WORDS)})$", "", text)
