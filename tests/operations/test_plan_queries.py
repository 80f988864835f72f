import psycopg
import pytest

pytestmark = pytest.mark.services


def test_postgresql_knows_a_large_import_at_once(new_site):
    site = new_site("postgres")
    rows = "".join(f"T-{n},27-XSV-0011,2025-01-01,full,pass\n" for n in range(1200))
    (site.folder / "tests.csv").write_text(f"reference,tag,date,kind,result\n{rows}")
    with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as database:
        database.execute("ALTER TABLE records_prooftest SET (autovacuum_enabled = off)")
        site.run("import", "tests", "tests.csv", "--facility", "NORTH")
        known = database.execute(
            "SELECT n_distinct FROM pg_stats "
            "WHERE tablename = 'records_prooftest' AND attname = 'tag_id'"
        )
        assert known.fetchall() == [(1,)]


def test_postgresql_does_not_stop_to_compile_our_queries(new_site):
    ask = "from django.db import connection as c; print(c.cursor().execute('SHOW jit').fetchone())"
    assert new_site("postgres").run("shell", "-v0", "-c", ask).strip() == "('off',)"
