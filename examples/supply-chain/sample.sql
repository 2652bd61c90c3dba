-- The tables that policies.dl reads, filled with the evidence for an imaginary shop.
CREATE TABLE component (id INTEGER PRIMARY KEY, purl TEXT NOT NULL UNIQUE);
CREATE TABLE dependency (parent INTEGER NOT NULL REFERENCES component, child INTEGER NOT NULL REFERENCES component);
CREATE TABLE check_result (component INTEGER NOT NULL REFERENCES component, name TEXT NOT NULL, passed INTEGER NOT NULL);
CREATE TABLE waiver (component INTEGER NOT NULL REFERENCES component, check_name TEXT NOT NULL);

INSERT INTO component VALUES
  (1, 'pkg:oci/storefront@3.2.0'),
  (2, 'pkg:oci/billing@1.9.4'),
  (3, 'pkg:npm/@example/admin-cli@0.8.1'),
  (4, 'pkg:npm/@example/web@5.1.0'),
  (5, 'pkg:npm/@example/templates@2.0.3'),
  (6, 'pkg:npm/@example/escape@1.0.7'),
  (7, 'pkg:npm/@example/logger@4.4.0'),
  (8, 'pkg:npm/@example/ledger@7.0.0'),
  (9, 'pkg:npm/@example/decimal@1.2.2'),
  (10, 'pkg:npm/@example/prompts@0.3.0');

INSERT INTO dependency VALUES
  (1, 4), (1, 7), (4, 5), (4, 7), (5, 6),
  (2, 8), (2, 7), (8, 9),
  (3, 10), (3, 7);

INSERT INTO check_result VALUES
  (1, 'source_repository', 1), (1, 'hosted_build', 1), (1, 'provenance_verified', 1),
  (2, 'source_repository', 1), (2, 'hosted_build', 1), (2, 'provenance_verified', 1),
  (3, 'source_repository', 1), (3, 'hosted_build', 1), (3, 'provenance_verified', 0),
  (4, 'source_repository', 1), (4, 'hosted_build', 1),
  (5, 'source_repository', 1), (5, 'hosted_build', 1),
  (6, 'source_repository', 1), (6, 'hosted_build', 0),
  (7, 'source_repository', 1), (7, 'hosted_build', 1),
  (8, 'source_repository', 1), (8, 'hosted_build', 1),
  (9, 'source_repository', 1), (9, 'hosted_build', 0),
  (10, 'hosted_build', 1);

INSERT INTO waiver VALUES (9, 'hosted_build');
