-- What every installed form of sam is given to run. The table `answer` gets the results.
CREATE TABLE docs(id INTEGER PRIMARY KEY, body);
INSERT INTO docs VALUES (1, 'Reading and writing'), (2, '打开配置文件'), (3, 'a line to trace');
CREATE VIRTUAL TABLE idx USING sam(body, content=docs);
INSERT INTO docs VALUES (4, 'ЁЖИК sings');
CREATE TABLE answer AS SELECT printf('%s|%s|%d|%d|%s', sam_version(),
    (SELECT highlight(idx, 0, '[', ']') FROM idx WHERE body MATCH '文件'),
    (SELECT rowid FROM idx WHERE body MATCH 'ёж'),
    sam_count(sam_table('idx'), 'ing'),
    sam_lcs(sam_table('idx'), 'what sentence to trace?')) AS line;
