"""Random queries on random small datasets give the rows that SPARQL 1.1 defines.

rdflib and Oxigraph's store each depart from the Recommendation in places, so each generated pattern also comes with its
meaning by section 18. That meaning decides where the two peers differ, and must be theirs where they agree.
"""

import json
import os
import random
import re
import urllib.parse
import urllib.request
from collections import Counter, namedtuple

import pyoxigraph
import rdflib

CASES = int(os.environ.get("CASES", "2500"))
DATASETS = 12
NODES = [f"<urn:x:{name}>" for name in "abcd"]
ABSENT = "<urn:x:absent>"
PROPERTIES = ["<urn:x:p>", "<urn:x:q>"]
LITERALS = ["1", "2", '"aa"', '"ab"']
VARIABLES = ["?u", "?v", "?w", "?g"]
EXPRESSIONS = ["^a", "(a)\\1", "b$"]

# `solve` gives the solutions in one active graph, and `scope` are the variables that they may bind.
Pattern = namedtuple("Pattern", "text solve scope")


def merged(one, other):
    return {**one, **other} if all(other.get(name, value) == value for name, value in one.items()) else None


def joined(left, right):
    return [both for one in left for other in right if (both := merged(one, other)) is not None]


def matched(terms, rows):
    solutions = []
    for row in rows:
        solution = {}
        if all(
            (solution.setdefault(own, term) if own[0] == "?" else own) == term
            for own, term in zip(terms, row, strict=True)
        ):
            solutions.append(solution)
    return solutions


def closure(pairs):
    found = set(pairs)
    while more := {(a, d) for a, b in found for c, d in found if b == c} - found:
        found |= more
    return found


class Case:
    def __init__(self, seed, graphs):
        self.random, self.graphs, self.made = random.Random(seed), graphs, 0
        self.pattern = self.any(self.random.randint(1, 3))

    def pick(self, options):
        return self.random.choice(options)

    def end(self, constants):
        return self.pick(VARIABLES[:3] * 3 + VARIABLES[3:]) if self.random.random() < 0.8 else self.pick(constants)

    def triple(self):
        terms = [self.end(NODES), self.pick(PROPERTIES * 3 + ["?w"]), self.end(NODES + LITERALS)]
        return Pattern(" ".join(terms) + " .", lambda graph: matched(terms, graph), set(terms) & set(VARIABLES))

    def steps(self, depth):
        """A path's text, and its pairs of ends in a graph that has these nodes."""
        kind = self.pick("p^/|*+?") if depth else "p"
        if kind == "p":
            name = self.pick(PROPERTIES)
            return name, lambda graph, nodes: [(s, o) for s, p, o in graph if p == name]
        (text, first), (other, second) = self.steps(depth - 1), self.steps(0)
        return {
            "^": (f"^({text})", lambda *at: [(o, s) for s, o in first(*at)]),
            "/": (f"({text}/{other})", lambda *at: [(a, d) for a, b in first(*at) for c, d in second(*at) if b == c]),
            "|": (f"({text}|{other})", lambda *at: first(*at) + second(*at)),
            "+": (f"({text})+", lambda *at: list(closure(first(*at)))),
            "*": (f"({text})*", lambda graph, nodes: list(closure(first(graph, nodes)) | {(n, n) for n in nodes})),
            "?": (f"({text})?", lambda graph, nodes: list(set(first(graph, nodes)) | {(n, n) for n in nodes})),
        }[kind]

    def path(self):
        ends, (text, pairs) = [self.end([*NODES, ABSENT]), self.end([*NODES, ABSENT])], self.steps(2)

        def solve(graph):
            nodes = {term for s, _, o in graph for term in (s, o)} | {end for end in ends if end[0] != "?"}
            return matched(ends, pairs(graph, list(nodes)))

        return Pattern(f"{ends[0]} {text} {ends[1]} .", solve, set(ends) & set(VARIABLES))

    def condition(self):
        """A condition's text, and whether a solution meets the condition in a graph."""
        name, other, sought = self.pick(VARIABLES), self.pick(VARIABLES + NODES), self.triple()
        expression = self.pick(EXPRESSIONS)
        return self.pick(
            [
                (f"BOUND({name})", lambda row, _: name in row),
                (f"!BOUND({name})", lambda row, _: name not in row),
                (f"sameTerm({name}, {other})", lambda row, _: row.get(name) == row.get(other, other)),
                (f"isIRI({name})", lambda row, _: row.get(name, "").startswith("<")),
                (
                    f"REGEX({name}, {json.dumps(expression)})",
                    lambda row, _: row.get(name, "").startswith('"') and re.search(expression, row[name][1:-1]),
                ),
                (f"EXISTS {{ {sought.text} }}", lambda row, graph: joined([row], sought.solve(graph))),
                (f"NOT EXISTS {{ {sought.text} }}", lambda row, graph: not joined([row], sought.solve(graph))),
            ]
        )

    def values(self):
        name, terms = self.pick(VARIABLES), self.random.sample([*NODES, "1", "UNDEF", *self.graphs], 2)
        rows = [{} if term == "UNDEF" else {name: term} for term in terms]
        return Pattern(f"VALUES {name} {{ {' '.join(terms)} }}", lambda _: rows, {name})

    def any(self, depth):
        if depth == 0:
            empty = Pattern("", lambda _: [{}], set())
            return self.pick([self.triple] * 7 + [self.path] * 3 + [self.values, lambda: empty])()
        with_one = [self.graph] * 4 + [self.filter, self.bind, self.subquery, self.count]
        make = self.pick(with_one + [self.join, self.join, self.optional, self.union, self.minus])
        return make(
            *(
                self.any(self.random.randint(depth // 2, depth - 1) if depth > 1 else 0)
                for _ in range(1 + (make not in with_one))
            )
        )

    def join(self, a, b):
        text = f"{{ {a.text} }} {{ {b.text} }}"
        return Pattern(text, lambda graph: joined(a.solve(graph), b.solve(graph)), a.scope | b.scope)

    def union(self, a, b):
        text = f"{{ {a.text} }} UNION {{ {b.text} }}"
        return Pattern(text, lambda graph: a.solve(graph) + b.solve(graph), a.scope | b.scope)

    def optional(self, a, b):
        text, holds = self.condition() if self.random.random() < 0.4 else ("true", lambda *_: True)

        def solve(graph):
            more = b.solve(graph)
            rows = ([both for both in joined([row], more) if holds(both, graph)] or [row] for row in a.solve(graph))
            return [row for group in rows for row in group]

        return Pattern(f"{{ {a.text} }} OPTIONAL {{ {{ {b.text} }} FILTER ({text}) }}", solve, a.scope | b.scope)

    def minus(self, a, b):
        def solve(graph):
            others = b.solve(graph)
            return [row for row in a.solve(graph) if not any(row.keys() & one and merged(row, one) for one in others)]

        return Pattern(f"{{ {a.text} }} MINUS {{ {b.text} }}", solve, a.scope)

    def filter(self, a):
        text, holds = self.condition()
        text = f"{{ {a.text} }} FILTER ({text})"
        return Pattern(text, lambda graph: [row for row in a.solve(graph) if holds(row, graph)], a.scope)

    def fresh(self, scope):
        self.made += 1
        return self.pick(sorted(set(VARIABLES) - scope) + [f"?n{self.made}"])

    def bind(self, a):
        name, value = self.fresh(a.scope), self.pick(VARIABLES + NODES)

        def extended(row):
            term = row.get(value, value)
            return row if term[0] == "?" else {**row, name: term}

        text = f"{{ {a.text} }} BIND ({value} AS {name})"
        return Pattern(text, lambda graph: [extended(row) for row in a.solve(graph)], a.scope | {name})

    def subquery(self, a):
        names, modifier = self.random.sample(VARIABLES, 2), self.pick(["", "DISTINCT"])

        def solve(graph):
            rows = [tuple((name, row[name]) for name in names if name in row) for row in a.solve(graph)]
            return [dict(row) for row in (set(rows) if modifier else rows)]

        return Pattern(f"{{ SELECT {modifier} {' '.join(names)} {{ {a.text} }} }}", solve, set(names))

    def count(self, a):
        key = self.pick(["", *sorted(a.scope)[:1]])
        name = self.fresh(a.scope)

        def solve(graph):
            groups = Counter(row.get(key) for row in a.solve(graph)) or ({} if key else {None: 0})
            return [{name: str(size), **({key: term} if term else {})} for term, size in groups.items()]

        text = f"{{ SELECT {key} (COUNT(*) AS {name}) {{ {a.text} }} {key and 'GROUP BY'} {key} }}"
        return Pattern(text, solve, {key, name} - {""})

    def graph(self, a):
        name = self.pick(["?g"] * 6 + ["?w", ABSENT, *self.graphs])

        def solve(_):
            each = (joined(a.solve(graph), matched([name], [[own]])) for own, graph in self.graphs.items())
            return [row for rows in each for row in rows]

        return Pattern(f"GRAPH {name} {{ {a.text} }}", solve, a.scope | ({name} & set(VARIABLES)))


def random_graphs(number):
    """Three graphs, which may share triples, and may have a graph's name as a node."""
    choose, names = random.Random(number).choice, [f"<https://example.org/d{number}g{one}>" for one in range(3)]

    def triple():
        return choose(NODES * 2 + names), choose(PROPERTIES), choose(NODES * 2 + LITERALS)

    return {name: sorted({triple() for _ in range(size)}) for name, size in zip(names, (7, 5, 1), strict=True)}


def trig(graphs):
    return "".join(
        f"{name} {{ {' '.join(f'{s} {p} {o} .' for s, p, o in graph)} }}\n" for name, graph in graphs.items()
    )


def counted(rows):
    return Counter(frozenset(row.items()) for row in rows)


def from_json(answer):
    def term(cell):
        if cell["type"] == "uri":
            return f"<{cell['value']}>"
        return cell["value"] if cell.get("datatype", "").endswith("#integer") else f'"{cell["value"]}"'

    rows = json.loads(answer)["results"]["bindings"]
    return counted({f"?{name}": term(cell) for name, cell in row.items()} for row in rows)


class Peers:
    def __init__(self, graphs, union):
        text = trig({**graphs, "": union})
        self.rdflib, self.oxigraph = rdflib.Dataset().parse(data=text, format="trig"), pyoxigraph.Store()
        self.oxigraph.load(text, pyoxigraph.RdfFormat.TRIG)

    def answers(self, query):
        oxigraph = from_json(self.oxigraph.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON))
        try:
            return from_json(self.rdflib.query(query).serialize(format="json")), oxigraph
        except Exception:  # noqa: BLE001 - rdflib fails on some valid queries, in many ways.
            return None, oxigraph


def test_random_queries(serve, tmp_path):
    datasets = [random_graphs(number) for number in range(DATASETS)]
    (tmp_path / "data.trig").write_text("".join(map(trig, datasets)))
    address, unions = serve("data.trig"), [sorted(set().union(*graphs.values())) for graphs in datasets]
    peers = [Peers(*one) for one in zip(datasets, unions, strict=True)]
    wrong, tally = [], Counter()
    for seed in range(CASES):
        graphs, union = datasets[seed % DATASETS], unions[seed % DATASETS]
        pattern = Case(seed, graphs).pattern
        columns = " ".join(sorted(pattern.scope)) or "?u"
        sources = " ".join(f"FROM {name} FROM NAMED {name}" for name in graphs)
        form = urllib.parse.urlencode({"query": f"SELECT {columns} {sources} {{ {pattern.text} }}"})
        with urllib.request.urlopen(address.rstrip("/") + "/sparql", form.encode()) as reply:
            ours = from_json(reply.read())
        defined = counted(pattern.solve(union))
        by_rdflib, by_oxigraph = peers[seed % DATASETS].answers(f"SELECT {columns} {{ {pattern.text} }}")
        if ours != defined:
            wrong.append((len(pattern.text), seed, pattern.text, by_rdflib == defined, by_oxigraph == defined))
        tally[by_rdflib == defined, by_oxigraph == defined] += 1
        tally["with rows"] += bool(defined)
        tally["both differ alike"] += by_rdflib == by_oxigraph != defined
    print(tally)
    assert not wrong, f"{len(wrong)} queries, the shortest first:\n" + "\n".join(map(str, sorted(wrong)[:25]))
    assert tally["with rows"] > CASES / 2
    assert tally[True, False] > CASES / 50
    assert tally["both differ alike"] < CASES / 100
