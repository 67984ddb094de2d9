"""Change one figure in a statement, and `reconcile` names it."""

import pytest

from tests.reconcile.made_up_statements import FILES, STATEMENTS


@pytest.mark.parametrize("layout", STATEMENTS)
def test_a_statement_ties_out_until_any_one_figure_is_changed(cli, write, layout):
    made = STATEMENTS[layout]
    for name, text in (FILES | {"S": made.original()}).items():
        write(name, text)
    posted = cli(f"post books {made.post} {made.flags}")
    assert posted.code == 0, posted.err
    agreed = cli(f"reconcile books S {made.flags} --strict")
    assert (agreed.code, agreed.rows) == (0, []), agreed.err

    for field, line, text in made.changes():
        done = cli(f"reconcile books {write('changed', text)} {made.flags}")
        causes = [row["cause"] for row in done.rows if row["field"] == field]
        assert done.code == 1, (field, line, done.err)
        assert any(str(line) in cause.partition("line")[2] for cause in causes), (line, done.out)
