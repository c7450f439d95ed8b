-- A database as format 4 wrote it. Its data are synthetic. Never edit this file.
PRAGMA application_id = 1397900354;
PRAGMA user_version = 4;
BEGIN TRANSACTION;
CREATE TABLE "_sqlite_migrations" (
   "id" INTEGER PRIMARY KEY,
   "migration_set" TEXT,
   "name" TEXT,
   "applied_at" TEXT
);
INSERT INTO "_sqlite_migrations" VALUES(1,'srdb','measurements','2026-12-21 09:10:22.524475+00:00');
INSERT INTO "_sqlite_migrations" VALUES(2,'srdb','stock, jobs and correlations','2026-12-21 09:10:22.525128+00:00');
INSERT INTO "_sqlite_migrations" VALUES(3,'srdb','reported coefficients, unknown temperatures, tubes and points left out','2026-12-22 04:27:41.894349+00:00');
INSERT INTO "_sqlite_migrations" VALUES(4,'srdb','history, and the geometry''s surface','2026-12-24 20:02:35.587510+00:00');
CREATE TABLE categories (
  name TEXT PRIMARY KEY COLLATE NOCASE,  -- group/name
  description TEXT NOT NULL DEFAULT ''
);
INSERT INTO "categories" VALUES('primary/unthickened','Primary or co-settled sludge before thickening; no iron');
INSERT INTO "categories" VALUES('primary/unthickened-fe','Primary or co-settled sludge before thickening; dosed with iron');
INSERT INTO "categories" VALUES('primary/thickened-belt','Primary sludge off a belt thickener; or thickened and unthickened mixed');
INSERT INTO "categories" VALUES('primary/thickened-gravity-drum','Primary sludge off a gravity or drum thickener');
INSERT INTO "categories" VALUES('secondary/thickened-gravity-drum','Surplus activated sludge off a gravity or drum thickener');
INSERT INTO "categories" VALUES('secondary/thickened-belt','Surplus activated sludge off a belt thickener; with polymer');
INSERT INTO "categories" VALUES('secondary/thickened-belt-coagulant','Surplus activated sludge off a belt thickener; with polymer and coagulant');
INSERT INTO "categories" VALUES('hydrolysed/enzymic','After enzymic hydrolysis; plain or enhanced');
INSERT INTO "categories" VALUES('hydrolysed/alpha','After Alpha Biotherm pasteurisation');
INSERT INTO "categories" VALUES('hydrolysed/cambi','After Cambi thermal hydrolysis');
INSERT INTO "categories" VALUES('potable/thickened','Thickened waterworks sludge');
INSERT INTO "categories" VALUES('digested/unthickened','Digested sludge before thickening; also with enzymic feed');
INSERT INTO "categories" VALUES('digested/thickened','Digested sludge after thickening');
INSERT INTO "categories" VALUES('digested/cambi','Digested sludge from a Cambi-treated feed');
INSERT INTO "categories" VALUES('blended/thickened','A blend with at least one thickened stream');
INSERT INTO "categories" VALUES('blended/unthickened','A blend of unthickened streams');
INSERT INTO "categories" VALUES('own/synthetic','Made up for a test');
INSERT INTO "categories" VALUES('own/reported','Made up for a test');
CREATE TABLE correlations (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  toml TEXT NOT NULL
);
INSERT INTO "correlations" VALUES('own/standard','name = "own/standard"
source = "Made up for a test"
ds_range = [2, 8]
consistency = { form = "linear", a = 0, b = 2 }
flow_index = { form = "constant", a = 0.5 }
');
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
INSERT INTO "history" VALUES(1,NULL,4,'Dial','own/synthetic','exclusion','Excluded the rheogram ''d''.','Trial',NULL,NULL);
INSERT INTO "history" VALUES(2,NULL,6,'Loop','own/reported','exclusion','Excluded 1 of the points of the rheogram ''l''.','Creep',NULL,NULL);
INSERT INTO "history" VALUES(3,'2026-12-24T20:02:35+00:00',2,'B','own/synthetic','edit','Changed the surface from none to ''vane''.','From the lab book',NULL,NULL);
CREATE TABLE job_stock (
  job_id INTEGER NOT NULL REFERENCES jobs(id) ON DELETE CASCADE,
  stock_id INTEGER NOT NULL REFERENCES stock(id) ON DELETE CASCADE,
  PRIMARY KEY (job_id, stock_id)
);
INSERT INTO "job_stock" VALUES(1,1);
INSERT INTO "job_stock" VALUES(1,2);
INSERT INTO "job_stock" VALUES(1,3);
INSERT INTO "job_stock" VALUES(1,4);
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  label TEXT,  -- the customer or project
  toml TEXT NOT NULL,
  revision INTEGER NOT NULL,
  saved_at TEXT NOT NULL
);
INSERT INTO "jobs" VALUES(1,'Main','Works','name = "Main"
flow = 10
components = [{ type = "tank", diameter = 100 }, { type = "pump" }, { stock = "Strainer" }, { type = "pipe", length = 300, rise = 15 }]
fluids = [{ stock = "Picked" }, { stock = "Given" }]
pumps = [{ stock = "Spare" }]
',1,'2026-12-21T09:10:35+00:00');
CREATE TABLE "points" (
  rheogram_id INTEGER NOT NULL REFERENCES "rheograms"(id) ON DELETE CASCADE,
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
INSERT INTO "points" VALUES(1,1,1.0,2.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(1,2,5.0,2.6,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(1,3,30.0,4.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(1,4,300.0,10.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,1,1.0,4.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,2,5.0,5.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,3,30.0,8.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,4,300.0,20.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(3,1,1.0,8.2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(3,2,5.0,10.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(3,3,30.0,16.4,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(3,4,300.0,41.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(4,1,1.02137708443225676551e+03,3.06420000000000030131e+01,600.0,NULL,60.0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(4,2,5.10688542216128382733e+02,22.9815,300.0,NULL,45.0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(4,3,3.40459028144085550592e+02,19.4066,200.0,NULL,38.0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,1,2.0,3.92365553754102602823e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,2,2.34376384433102424864e+00,3.98415517431793375635e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,3,2.74661447899667177097e+00,4.0486175503427235256e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,4,3.21870785509424628401e+00,4.11730222589019,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,5,3.77194554811707849495e+00,4.19048576248906368135e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,6,4.42027479923108845838e+00,4.26846283650781721519e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,7,5.18004012822270176741e+00,4.35154742568056462914e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,8,6.0703953823561080938e+00,4.44007407335067316722e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,9,7.11378660898012338265e+00,4.53439923552260193417e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,10,8.33651792520691,4.63490271614592863613e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,11,9.76941465035872,4.74198919641077942799e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,12,1.14486004188942942501e+01,4.85608986421245880649e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,13,1.34164078649987370537e+01,4.97766415034633702418e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,14,1.57224458373912128199e+01,5.10720157842390154456e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,15,1.84248500490651743177e+01,5.24522373595869595419e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,16,2.15917486911098244206e+01,5.39228637455881276707e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,17,2.53029799590524682182e+01,5.54898164768245294453e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,18,2.96521047909298509628e+01,5.71594049496695,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,19,3.47487655586480599363e+01,5.89383518273186446378e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,20,4.07214501757472433505e+01,6.08338201088557717355e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,21,4.77207313053218058502e+01,6.28534419713484471259e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,22,5.59230623292244644062e+01,6.5005349501107083654e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,23,6.55352257757532896675e+01,6.72982074378480454868e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,24,7.67995463516406147181e+01,6.9741248063606580132e+00,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(5,25,90.0,7.2344308376881,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(6,1,2.58296440435610392678e+01,9.375,NULL,NULL,NULL,1.66666666666666664353e-02,3000.0,25.0,2000.0,'Creep');
INSERT INTO "points" VALUES(6,2,6.19757309658420822966e+01,11.5625,NULL,NULL,NULL,0.05,3700.0,25.0,2000.0,NULL);
INSERT INTO "points" VALUES(6,3,1.71916724728696635794e+02,15.625,NULL,NULL,NULL,1.6666666666666668517e-01,5000.0,25.0,2000.0,NULL);
INSERT INTO "points" VALUES(6,4,4.60497029765655895537e+02,22.8125,NULL,NULL,NULL,0.5,7300.0,25.0,2000.0,NULL);
INSERT INTO "points" VALUES(6,5,1.62974661726100794115e+03,85.9375,NULL,NULL,NULL,2.5,27500.0,25.0,2000.0,'turbulent flow');
CREATE TABLE "rheograms" (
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
INSERT INTO "rheograms" VALUES(1,1,'A',20.0,'up',NULL,'t.csv','5180279fc0462841263bcd4445e70f1d753a4c8665381ca49790d24e11e7a1b4',NULL,NULL,'{"too-few-points": "Only 4 usable points: a fit needs 6 to be trusted."}','49e8e837867fa045bab3fed422036e17',NULL);
INSERT INTO "rheograms" VALUES(2,2,'B',20.0,'up',NULL,'t.csv','5180279fc0462841263bcd4445e70f1d753a4c8665381ca49790d24e11e7a1b4',NULL,NULL,'{"too-few-points": "Only 4 usable points: a fit needs 6 to be trusted."}','9a5b25253ac6594d25be07d60b43dba3',NULL);
INSERT INTO "rheograms" VALUES(3,3,'C',20.0,'up',NULL,'t.csv','5180279fc0462841263bcd4445e70f1d753a4c8665381ca49790d24e11e7a1b4',NULL,NULL,'{"too-few-points": "Only 4 usable points: a fit needs 6 to be trusted."}','d2a842488520f8126509f9a0e194827c',NULL);
INSERT INTO "rheograms" VALUES(4,4,'d',25.0,'down',NULL,'d.csv','94ad997eeb05458a750ecada1dbda2a3d69df98b3318a538ce21540676520092','fann-r1b1','Trial','{"too-few-points": "Only 3 usable points: a fit needs 6 to be trusted."}','95eb76475a6e3327884282d26b4d9fe6',NULL);
INSERT INTO "rheograms" VALUES(5,5,'Paper',NULL,NULL,NULL,'p.csv','e8b2746f32b27cc265cf79e9d2fb7cccf5b1c7fa2e64a8d5c7740397c637ce96',NULL,NULL,'{}','9c6c9a90e97f64d8c3e58b1faa72253f','{"yield_stress": 3.0, "consistency": 0.7, "flow_index": 0.4, "shear_rate_range": [2.0, 90.0], "source": "Made up", "fit_error": null}');
INSERT INTO "rheograms" VALUES(6,6,'l',15.0,NULL,NULL,'l.csv','dc60aa29aba564871bed50ddf5bad3b359a2fb6f775c5abbd5797f2be8eb1ac5','tube:diameter=25,length=2000',NULL,'{"too-few-points": "Only 3 usable points: a fit needs 6 to be trusted."}','439487233c163c33641d299e9c47222f',NULL);
INSERT INTO "rheograms" VALUES(7,7,'vane test',15.0,NULL,NULL,NULL,NULL,NULL,NULL,'{}','e3b0c44298fc1c149afbf4c8996fb924',NULL);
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
, surface TEXT CHECK (surface IN ('smooth', 'roughened', 'vane')));
INSERT INTO "samples" VALUES(1,'A','own/synthetic',2.0,'Köln','2026-01-02',1005.0,3.0,'Made up','synthetic',NULL,NULL,NULL);
INSERT INTO "samples" VALUES(2,'B','own/synthetic',4.0,NULL,NULL,NULL,NULL,NULL,'synthetic',NULL,NULL,'vane');
INSERT INTO "samples" VALUES(3,'C','own/synthetic',8.0,NULL,NULL,NULL,NULL,NULL,'synthetic',NULL,NULL,NULL);
INSERT INTO "samples" VALUES(4,'Dial','own/synthetic',5.0,NULL,NULL,NULL,NULL,NULL,'synthetic',NULL,NULL,NULL);
INSERT INTO "samples" VALUES(5,'Paper','own/reported',5.0,NULL,NULL,NULL,NULL,NULL,'synthetic',NULL,NULL,NULL);
INSERT INTO "samples" VALUES(6,'Loop','own/reported',4.0,NULL,NULL,NULL,NULL,NULL,'synthetic',NULL,NULL,NULL);
INSERT INTO "samples" VALUES(7,'Vane','own/reported',6.0,NULL,NULL,NULL,40.0,NULL,'synthetic',NULL,NULL,NULL);
CREATE TABLE stock (
  id INTEGER PRIMARY KEY,
  kind TEXT NOT NULL CHECK (kind IN ('fluid', 'pump', 'component')),
  name TEXT NOT NULL COLLATE NOCASE,
  definition TEXT NOT NULL,  -- JSON, with the keys and units of a job file
  provenance TEXT,  -- JSON: how a picked fluid was picked
  saved_at TEXT NOT NULL,
  UNIQUE (kind, name)
);
INSERT INTO "stock" VALUES(1,'fluid','Picked','{"lower": {"model": "herschel-bulkley", "density": 1011.8870215370154, "yield_stress": 2.265011115297184, "consistency": 0.8147494757252333, "flow_index": 0.5188792739912061, "static_yield_stress": null, "temperature": 20.0, "shear_rate_range": [3.0, 200.0]}, "mean": {"model": "herschel-bulkley", "density": 1011.8870215370154, "yield_stress": 3.2626915129603504, "consistency": 0.7805121010943559, "flow_index": 0.5458255437774578, "static_yield_stress": null, "temperature": 20.0, "shear_rate_range": [3.0, 200.0]}, "upper": {"model": "herschel-bulkley", "density": 1011.8870215370154, "yield_stress": 4.577608821742943, "consistency": 0.7048766262590278, "flow_index": 0.5832268722978451, "static_yield_stress": null, "temperature": 20.0, "shear_rate_range": [3.0, 200.0]}}','{"category": "own/synthetic", "ds": 4.0, "temperature": 20.0, "settings": {"method": "relative", "form": "power-law", "temperature_model": "water", "level": 0.95, "shear_rate_range": [3.0, 200.0], "ramp": "down", "pool": [], "site": null, "since": null, "until": null, "extrapolate": false, "density": null}, "basis": "3 samples of own/synthetic at 2-8% DS; power-law form; 95% prediction limits; relative fit over 3-200 1/s; stress ∝ water''s viscosity to the power 1.", "samples": [{"sample": "A", "category": "own/synthetic", "ds_percent": 2.0, "site": "Köln", "date": "2026-01-02", "synthetic": true, "credit": null, "licence": null}, {"sample": "B", "category": "own/synthetic", "ds_percent": 4.0, "site": null, "date": null, "synthetic": true, "credit": null, "licence": null}, {"sample": "C", "category": "own/synthetic", "ds_percent": 8.0, "site": null, "date": null, "synthetic": true, "credit": null, "licence": null}], "warnings": [{"code": "synthetic-data", "message": "This rests on synthetic data. Do not design with it."}, {"code": "flagged-rheograms", "message": "3 rheogram(s) with quality flags are used (A, B, C). See `srdb list`."}, {"code": "few-samples", "message": "With 3 samples, the limits are very uncertain."}], "version": "0.1.0"}','2026-12-21T09:10:29+00:00');
INSERT INTO "stock" VALUES(2,'fluid','Given','{"model": "bingham", "density": 1010.0, "yield_stress": 10.0, "consistency": 0.1}',NULL,'2026-12-21T09:10:30+00:00');
INSERT INTO "stock" VALUES(3,'pump','Spare','{"type": "centrifugal", "curve": [[0.0, 40.0], [20.0, 35.0], [60.0, 5.0]], "efficiency": [[0.0, 0.0], [20.0, 60.0], [60.0, 40.0]]}',NULL,'2026-12-21T09:10:31+00:00');
INSERT INTO "stock" VALUES(4,'component','Strainer','{"type": "fitting", "k": "2"}',NULL,'2026-12-21T09:10:32+00:00');
CREATE UNIQUE INDEX "idx__sqlite_migrations_migration_set_name"
    ON "_sqlite_migrations" ("migration_set", "name");
CREATE INDEX samples_by_category ON samples(category);
CREATE INDEX points_left_out ON "points"(rheogram_id) WHERE left_out_because IS NOT NULL;
CREATE INDEX rheograms_by_sample ON rheograms(sample_id);
CREATE INDEX history_by_sample ON history(sample_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('rheograms',7);
INSERT INTO "sqlite_sequence" VALUES('history',3);
COMMIT;
