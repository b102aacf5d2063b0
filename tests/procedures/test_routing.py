from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from hil.inputs.ports import default_ports
from procedures.job import Part, Repeat
from procedures.routing import part_connection, port_pairs, repeat_steps

COUPLER = Part(default_ports(4), 4)
PORTS = st.integers(1, 5)


def gives(pairs, paths):
    return all(any(set(path) <= set(pair) for pair in pairs) for path in paths)


@given(st.sets(st.tuples(PORTS, PORTS), min_size=1, max_size=6))
def test_no_fewer_connections_would_do(paths):
    pairs = port_pairs(paths, Part(default_ports(4), 5))
    assert gives(pairs, paths)
    every_pair = list(combinations(range(1, 6), 2))
    assert not any(gives(fewer, paths) for fewer in combinations(every_pair, len(pairs) - 1))


def test_the_input_stays_on_test_port_1():
    part = Part({"input": 3, "through": 1, "coupled": 2}, 3)
    assert port_pairs({(1, 3), (2, 3), (3, 3)}, part) == [(3, 1), (3, 2)]


def test_a_lone_reflection_is_read_with_its_main_path_ended_by_the_analyzer():
    assert port_pairs({(3, 3)}, COUPLER) == [(3, 4)]


def test_the_prompt_names_every_port():
    assert part_connection((1, 3), COUPLER).prompt == (
        "Connect the part's port 1 (input) to test port 1 and its port 3 (coupled) to test port 2."
        " Put loads on ports 2 and 4."
    )


def test_repeats_have_labels_of_their_own():
    through = part_connection((1, 2), COUPLER)
    turned = repeat_steps(Repeat(3, angles_deg=(0, 90, 0)), through)
    timed = repeat_steps(Repeat(3, interval_s=60), through)
    assert [step.label for step in turned] == ["0 deg", "90 deg", "0 deg (2)"]
    assert [(s.label, s.wait_s) for s in timed] == [("0 s", 0), ("60 s", 60), ("120 s", 60)]
    assert all(step.connection == through for step in timed)
