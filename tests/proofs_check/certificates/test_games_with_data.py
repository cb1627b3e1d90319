"""A game that the sceptic names must agree with the saved one in what the protocol reads, and in nothing more."""

from pathlib import Path

import pytest

TABLE = """group,cost,distance,direct_costs,age
A,10,4,2,30
B,10,5,2,40
C,10,6,2,50
A B C,15,,3 4 5,
"""
TARIFF = ["--protocol=tariff", "--set=per_km=1", "--set=discount=0.5", "--notion=RUE"]


@pytest.mark.parametrize("command", ["analyse", "exists"])
def test_only_the_columns_that_the_protocol_reads_must_agree(ctg, command):
    def is_accepted(table):
        Path("named.csv").write_text(table)
        answer = ctg("recheck", "saved", "--game", "named.csv")
        assert (answer.status == 0) != ("another game" in answer.out)
        return answer.status == 0

    Path("game.csv").write_text(TABLE)
    assert ctg(command, "game.csv", *TARIFF, "--certificate", "saved").status == 0
    assert is_accepted(TABLE) and is_accepted(TABLE.replace("age", "income"))
    assert not is_accepted(TABLE.replace("3 4 5", "5 4 3"))
    assert not is_accepted(TABLE.replace("distance", "length"))
