"""The schema, as migrations. A released migration never changes: add another."""

from sqlite_utils import Database, Migrations

import srdb_data
from srdb.store.handle import APPLICATION_ID, SCHEMA_VERSION

migrations = Migrations("srdb")


def _run(db: Database, statements: str) -> None:
    # One at a time, since executescript would commit the surrounding transaction.
    for statement in statements.split(";\n"):
        db.execute(statement)


@migrations(name="measurements")
def _measurements(db: Database) -> None:
    _run(
        db,
        """
CREATE TABLE categories (
  name TEXT PRIMARY KEY COLLATE NOCASE,  -- group/name
  description TEXT NOT NULL DEFAULT ''
);
CREATE TABLE samples (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  category TEXT NOT NULL COLLATE NOCASE REFERENCES categories(name),
  ds_percent REAL NOT NULL CHECK (ds_percent > 0 AND ds_percent < 100),
  site TEXT,
  date TEXT,  -- YYYY-MM-DD
  density_kg_m3 REAL,
  static_yield_stress_pa REAL,
  notes TEXT,
  origin TEXT NOT NULL CHECK (origin IN ('measured', 'synthetic')),
  credit TEXT,
  licence TEXT
);
CREATE TABLE rheograms (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  sample_id INTEGER NOT NULL REFERENCES samples(id) ON DELETE CASCADE,
  label TEXT NOT NULL,
  temperature_c REAL NOT NULL,
  ramp TEXT CHECK (ramp IN ('up', 'down')),
  instrument TEXT,
  source_file TEXT,
  source_sha256 TEXT,
  geometry TEXT,
  excluded_because TEXT,  -- null while it counts in correlations
  quality_flags TEXT NOT NULL,  -- JSON, from code to message
  points_hash TEXT NOT NULL
);
CREATE TABLE points (
  rheogram_id INTEGER NOT NULL REFERENCES rheograms(id) ON DELETE CASCADE,
  position INTEGER NOT NULL,  -- in the order measured, from 1
  shear_rate_1_s REAL NOT NULL,
  shear_stress_pa REAL NOT NULL,
  speed_rpm REAL,  -- this and the next two are raw readings, where a geometry was applied
  torque_n_m REAL,
  instrument_reading REAL,  -- dial degrees, or percent of full torque
  PRIMARY KEY (rheogram_id, position)
) WITHOUT ROWID;
CREATE INDEX samples_by_category ON samples(category);
CREATE INDEX rheograms_by_sample ON rheograms(sample_id)""",
    )
    rows = [(row["name"], row["description"]) for row in srdb_data.table("categories")]
    db.conn.executemany("INSERT INTO categories VALUES (?, ?)", rows)


@migrations(name="stock, jobs and correlations")
def _design_work(db: Database) -> None:
    _run(
        db,
        """
CREATE TABLE stock (
  id INTEGER PRIMARY KEY,
  kind TEXT NOT NULL CHECK (kind IN ('fluid', 'pump', 'component')),
  name TEXT NOT NULL COLLATE NOCASE,
  definition TEXT NOT NULL,  -- JSON, with the keys and units of a job file
  provenance TEXT,  -- JSON: how a picked fluid was picked
  saved_at TEXT NOT NULL,
  UNIQUE (kind, name)
);
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  label TEXT,  -- the customer or project
  toml TEXT NOT NULL,
  revision INTEGER NOT NULL,
  saved_at TEXT NOT NULL
);
CREATE TABLE job_stock (
  job_id INTEGER NOT NULL REFERENCES jobs(id) ON DELETE CASCADE,
  stock_id INTEGER NOT NULL REFERENCES stock(id) ON DELETE CASCADE,
  PRIMARY KEY (job_id, stock_id)
);
CREATE TABLE correlations (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  toml TEXT NOT NULL
)""",
    )


@migrations(name="reported coefficients, unknown temperatures, tubes and points left out")
def _reported(db: Database) -> None:
    # SQLite cannot drop NOT NULL in place. The points move first: dropping the old rheograms
    # would take with it any that still referred to them.
    _run(
        db,
        """
CREATE TABLE new_rheograms (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  sample_id INTEGER NOT NULL REFERENCES samples(id) ON DELETE CASCADE,
  label TEXT NOT NULL,
  temperature_c REAL,  -- null where the user gave it as unknown
  ramp TEXT CHECK (ramp IN ('up', 'down')),
  instrument TEXT,
  source_file TEXT,
  source_sha256 TEXT,
  geometry TEXT,
  excluded_because TEXT,  -- null while it counts in correlations
  quality_flags TEXT NOT NULL,  -- JSON, from code to message
  points_hash TEXT NOT NULL,
  reported TEXT  -- JSON: the coefficients, where the points are computed and not measured
);
CREATE TABLE new_points (
  rheogram_id INTEGER NOT NULL REFERENCES new_rheograms(id) ON DELETE CASCADE,
  position INTEGER NOT NULL,  -- in the order measured, from 1
  shear_rate_1_s REAL NOT NULL,
  shear_stress_pa REAL NOT NULL,
  speed_rpm REAL,  -- this and the next two are raw readings, where a geometry was applied
  torque_n_m REAL,
  instrument_reading REAL,  -- dial degrees, or percent of full torque
  tube_flow_l_s REAL,  -- this and the next three are a tube's raw readings
  tube_pressure_drop_pa REAL,
  tube_diameter_mm REAL,
  tube_length_mm REAL,
  left_out_because TEXT,  -- null while the point counts in fits
  PRIMARY KEY (rheogram_id, position)
) WITHOUT ROWID;
CREATE INDEX points_left_out ON new_points(rheogram_id) WHERE left_out_because IS NOT NULL;
INSERT INTO sqlite_sequence
  SELECT 'new_rheograms', seq FROM sqlite_sequence WHERE name = 'rheograms';
INSERT INTO new_rheograms SELECT *, NULL FROM rheograms;
INSERT INTO new_points SELECT *, NULL, NULL, NULL, NULL, NULL FROM points;
DROP TABLE points;
DROP TABLE rheograms;
ALTER TABLE new_rheograms RENAME TO rheograms;
ALTER TABLE new_points RENAME TO points;
CREATE INDEX rheograms_by_sample ON rheograms(sample_id)""",
    )


@migrations(name="history, and the geometry's surface")
def _history(db: Database) -> None:
    _run(
        db,
        """
ALTER TABLE samples ADD COLUMN surface TEXT CHECK (surface IN ('smooth', 'roughened', 'vane'));
CREATE TABLE history (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  time TEXT,  -- UTC; null for an exclusion that is older than this table
  sample_id INTEGER NOT NULL,  -- negative once the sample is removed, since its id may be reused
  sample TEXT NOT NULL COLLATE NOCASE,  -- this and the category are as before the change
  category TEXT NOT NULL COLLATE NOCASE,
  kind TEXT NOT NULL,
  change TEXT NOT NULL,
  reason TEXT,
  details TEXT,  -- JSON: of a rheogram that was removed
  removal_id INTEGER  -- the removal that a load follows
);
CREATE INDEX history_by_sample ON history(sample_id);
INSERT INTO history (sample_id, sample, category, kind, change, reason)
  SELECT s.id, s.name, s.category, 'exclusion', 'Excluded the rheogram ''' || r.label || '''.',
    r.excluded_because
  FROM rheograms r JOIN samples s ON s.id = r.sample_id
  WHERE r.excluded_because IS NOT NULL ORDER BY r.id;
INSERT INTO history (sample_id, sample, category, kind, change, reason)
  SELECT s.id, s.name, s.category, 'exclusion',
    'Excluded ' || count(*) || ' of the points of the rheogram ''' || r.label || '''.',
    p.left_out_because
  FROM points p JOIN rheograms r ON r.id = p.rheogram_id JOIN samples s ON s.id = r.sample_id
  WHERE p.left_out_because != 'turbulent flow' GROUP BY r.id, p.left_out_because""",
    )


def migrate(db: Database) -> None:
    """Bring the schema up to date, inside the caller's transaction."""
    migrations.apply(db)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
