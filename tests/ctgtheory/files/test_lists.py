import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.files.games import load_keeping_lists
from ctgtheory.files.lists.roommates import lists_text
from proofs_check.strategies import roommate_lists

CASES = Path(__file__).with_name("cases") / "lists"
NAMES = ["Ida", "Jo", "Max", "Una", "No", "Bo"]


def game_of(lists):
    return ctg.Roommates.of(lists).game()


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_every_layout_means_the_same_four_roommates(path):
    read = load_keeping_lists(path)
    number = {agent: n for n, agent in enumerate(read.lists)}
    places = [[number[other] for (other,) in tiers] for tiers in read.lists.values()]
    assert places == [[2, 1, 3], [0, 2, 3], [1, 0, 3], [2, 0, 1]]
    assert ctg.exists(ctg.load(path), "TSE").verdict == "none"


def each(shape, joiner=" ", head=""):
    return lambda lists: (
        head.format(len(lists))
        + "".join(shape.format(i=i, own=joiner.join(own)) + "\n" for i, own in lists.items())
    )


def survey(lists):
    header = ["Timestamp", "Email", "Your name", *(f"Choice #{n}" for n in range(1, len(lists)))]
    rows = [["2/3/2021 8:00:00", f"{n}@x.org", i, *own] for n, (i, own) in enumerate(lists.items())]
    return "\n".join(map(",".join, [header, *rows]))


WITH_OWNERS = [
    each("{i}: {own}"),
    each("{i}: {own}", ", ", "{}\n"),
    each("{i} : {own}", " > "),
    each("{i} -> {own}", ">"),
    each("{i}:({own})", ","),
    each("{i}: [{own}]  # a remark", ", "),
    each("{i}: [{own}]", ", ", "---\n"),
    each("  {i}: [{own}]", ", ", "n: {}\npreferences:\n"),
    each("{i}:\n  - {own}", "\n  - "),
    each("{i}: {i} {own}"),
    each("{i} {own}"),
    each("{i} {own}\n"),
    each("{i} [{own}]", ", "),
    each("{i},{own},,", ",", "{},,,\n"),
    each("{i}\t{own}", "\t"),
    each('{i},"{own}"', ", ", "name,preferences\n"),
    each("{i} | {own}"),
    each("{i} - {own}", ", "),
    lambda lists: json.dumps({"agents": [*lists][::-1], "preferences": [*lists.values()][::-1]}),
    each("{i}: {own}", " ", "n = {}\n"),
    lambda lists: each("{i},{own}", ",", ",".join(["id", *map(str, range(1, len(lists)))]) + "\n")(lists),
    lambda lists: json.dumps([{"name": i, "preferences": own} for i, own in lists.items()]),
    survey,
    json.dumps,
    lambda lists: json.dumps({"preferences": lists}, indent=1),
    repr,
]
IMPLIED = [
    each("{own}", " ", "{}\n"),
    each("{own}", ","),
    each("[{own}]", ", "),
    lambda lists: json.dumps([list(map(int, own)) for own in lists.values()]),
]


@st.composite
def complete_lists(draw, names):
    names = names[: draw(st.integers(3, len(names)))]
    return {i: draw(st.permutations([j for j in names if j != i])) for i in names}


NUMBERED = complete_lists(list("123456")) | complete_lists(list("012345"))


@given(NUMBERED | complete_lists(NAMES))
def test_lists_with_their_owners_read_back(lists):
    for layout in WITH_OWNERS:
        assert ctg.loads(layout(lists)) == game_of(lists), layout(lists)


@given(NUMBERED)
def test_lists_without_their_owners_read_back(lists):
    for layout in [*IMPLIED, each("{i}. {own}"), each("{i}) {own}")]:
        assert ctg.loads(layout(lists)) == game_of(lists), layout(lists)


@given(complete_lists(["Ann Lee", "Bo", "Cy van Dam", "Zoë Ng"]))
def test_names_may_hold_spaces(lists):
    for layout in (each("{i}: {own}", ", "), each("{i}: {own}", " > "), each("{i},{own}", ","), survey):
        assert ctg.loads(layout(lists)) == game_of(lists), layout(lists)


@given(roommate_lists(5), st.data())
def test_any_lists_that_ctg_writes_read_back_and_give_the_game_of_their_rankings(roommates, data):
    lists = {i: list(tiers) for i, tiers in roommates.lists.items()}
    for agent, tiers in lists.items():
        if not any(agent in tier for tier in tiers) and data.draw(st.booleans()):
            tiers.insert(data.draw(st.integers(0, len(tiers))), (agent,))
    assert ctg.loads(lists_text(ctg.Roommates.of(lists))) == game_of(lists)
    returned = {
        i: [[{i, j} for j in tier if any(i in other for other in lists[j])] for tier in tiers]
        for i, tiers in lists.items()
    }
    ranked = ctg.Game.from_rankings({i: list(filter(None, tiers)) for i, tiers in returned.items()})
    assert game_of(lists) == ranked and game_of(lists).groups == ranked.groups
    one_sided = sum(len(tier) for i in lists for tier in lists[i]) - sum(
        len(t) for i in lists for t in returned[i]
    )
    assert ctg.Roommates.of(lists).one_sided_entries == one_sided


@pytest.mark.parametrize("first", ["(2 3) 4", "[2,3] 4", "{3 2} 4", "2 = 3 > 4", "[[2, 3], 4]"])
def test_brackets_round_part_of_a_list_are_a_tie(first):
    expected = game_of({1: [[2, 3], 4], 2: [1], 3: [1], 4: [1]})
    assert ctg.loads(f"1: {first}\n2: 1\n3: 1\n4: 1\n") == expected


@pytest.mark.parametrize(
    ("text", "option", "lists"),
    [
        ("1: (3 2)\n2: (1 3)\n3: (1 2)", {"brackets": "tie"}, {1: [[2, 3]], 2: [[1, 3]], 3: [[1, 2]]}),
        ("1: {2 3}\n2: {1 3}\n3: {1 2}", {"brackets": "list"}, {1: [2, 3], 2: [1, 3], 3: [1, 2]}),
        ("2\n1 2\n2 1", {"owner": "from-1"}, {1: [1, 2], 2: [2, 1]}),
        ("A: A B\nB: B A", {"owner": "label"}, {"A": ["A", "B"], "B": ["B", "A"]}),
        ("4\n2 3\n1 4\n4 1\n3 2", {"owner": "first"}, {2: [3], 1: [4], 4: [1], 3: [2]}),
    ],
)
def test_a_warning_names_the_option_for_the_other_reading(text, option, lists):
    ((name, value),) = option.items()
    assert f'{name}="{value}"' in ctg.loads(text).warnings()[0]
    assert ctg.loads(text) != ctg.loads(text, **option) == game_of(lists)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("A: {C, B}\nB: {A, C}\nC: {A, B}", [{"brackets": "tie"}, {"brackets": "list"}]),
        ("3\n2 1 3\n3 1 2\n1 3 2", [{"owner": "from-1"}, {"owner": "first"}]),
        ("2 3\n1 4\n4 1\n3 2", [{"owner": "from-1"}, {"owner": "first"}]),
        ("3\n\n2\n1", [{"owner": "from-1"}, {"owner": "from-0"}]),
    ],
)
def test_two_sensible_readings_are_both_named(text, options):
    with pytest.raises(ctg.InputError) as caught:
        ctg.loads(text)
    assert all(
        f'{name}="{value}"' in str(caught.value) for option in options for name, value in option.items()
    )
    assert ctg.loads(text, **options[0]) != ctg.loads(text, **options[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4\n2 3 4\n1 3 4\n", "4 agents are announced"),
        ("3\n2 3\n1 3\n", "agent 3 is missing"),
        ("0 1 2\n2 0 1\n2 1 0\n", "may be no preference lists"),
        ("one\ntwo\n", "not a game"),
        ("1,10\n2,8\n", "not a game"),
        ('{\n"A": ["B"],\n"B": ["C"]\n}', "line 3: B lists C, who has no list"),
        ("A: &x\n  - B\nB: *x\n", "line 3: YAML aliases"),
        ("name,choice 1,choice 2\nA,B,\nB,A,\nA,B,\n", "line 4: A has two lists"),
    ],
)
def test_what_makes_no_sense_as_lists_is_refused(text, message):
    with pytest.raises(ctg.InputError, match=message):
        ctg.loads(text)


def test_a_survey_goes_by_the_numbers_of_its_choices():
    text = 'Second choice,Name,First choice\nC,A,b\n,B,"A, C"\nA,C,B\n'
    assert ctg.loads(text) == game_of({"A": ["B", "C"], "B": [["A", "C"]], "C": ["B", "A"]})


@pytest.mark.parametrize(
    "text",
    ["Nick: Frank, Pick\nFrank: Nick\nPick: Nick", "A,S,C\nS,A\nC,A", "Sid,Frank,Pick\nFrank,Sid\nPick,Sid"],
)
def test_names_are_not_taken_for_a_header(text):
    assert len(ctg.loads(text).travellers) == 3


def test_a_matrix_of_ranks_does_not_pass_for_choices():
    with pytest.raises(ctg.InputError, match="line 1: the columns may be choices, or the partners"):
        ctg.loads("id,1,2,3\n1,,1,2\n2,2,,1\n3,1,2,\n")


@pytest.mark.parametrize(
    "header",
    ["Name,Q2 second choice,Q3 first choice", "Name,Roommate 2,Roommate 1", "Name,Q7 pick 2,Q7 pick 1"],
)
def test_a_survey_goes_by_the_place_of_each_choice(header):
    game = ctg.loads(f"{header}\nA,C,B\nB,N/A,A\nC,-,A\n")
    assert game == game_of({"A": ["B", "C"], "B": ["A"], "C": ["A"]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Top choice,2nd choice\nA,B,C\nB,C,A\nC,A,B\n", "'Top choice' names people"),
        ("Name,Favourite,2nd choice\nA,B,C\nB,C,A\nC,A,B\n", "'Favourite' names people"),
        ("Name,Choice 1,Last choice\nA,B,C\nB,C,A\nC,A,B\n", "'Last choice' names people"),
        ("id,rank 1,rank 2,rank 3\n1,,2,1\n2,1,,2\n3,2,1,\n", "the partners whom the cells rank"),
        ("A: B >= C\nB: A\nC: A\n", "a preference or a tie"),
    ],
)
def test_no_choice_is_lost_or_made_up(text, message):
    with pytest.raises(ctg.InputError, match=f"line 1.*{message}"):
        ctg.loads(text)


def test_a_column_of_names_that_is_left_out_is_noted():
    assert "'Avoid' names people" in ctg.loads("Name,Choice 1,Avoid\nA,B,C\nB,A,C\nC,,B\n").warnings()[0]


@pytest.mark.parametrize("last", ["A", "A B C"])
def test_brackets_round_most_whole_lists_are_noted(last):
    text = f"A: (B C D)\nB: (C A D)\nC: (A B D)\nD: {last}\n"
    assert 'brackets="list"' in ctg.loads(text).warnings()[0]
    assert ctg.loads(text, brackets="list") == ctg.loads(text.replace("(", "").replace(")", ""))


@pytest.mark.parametrize(
    "text",
    [
        "0 1 3 2\n2 0 3 1\n3 1 0 2\n1 2 3 0\n",
        "4\n0,1,3,2\n2,0,3,1\n3,1,0,2\n1,2,3,0\n",
        "4 1 3 2\n2 4 3 1\n3 1 4 2\n1 2 3 4\n",
    ],
)
def test_a_square_of_ranks_is_not_taken_for_owners_and_lists(text):
    with pytest.raises(ctg.InputError, match='each row ranks the columns.*owner="first"'):
        ctg.loads(text)
    assert len(ctg.loads(text, owner="first").travellers) == 4


def test_a_square_with_its_owners_in_order_is_only_noted():
    assert "each row ranks the columns" in ctg.loads("0 1 2\n1 0 2\n2 1 0\n").warnings()[0]


@pytest.mark.parametrize("mark", ["//", "#", "%"])
def test_comments_are_no_lists(mark):
    lists = "4\n2 3 4\n1 3 4\n4 1 2\n3 2 1\n"
    assert ctg.loads(f"{mark} by me\n{lists}{mark}\n{mark} a note\n") == ctg.loads(lists)
    named = ctg.Roommates.of({mark: [f"{mark}x"], f"{mark}x": [mark]})
    assert ctg.loads(lists_text(named)) == named.game()
