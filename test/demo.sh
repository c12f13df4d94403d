#!/bin/sh
# Indexes real text in the sqlite3 shell and searches it: sh test/demo.sh BUILD
# Each step is a new process, so every answer comes from the index stored in the file.
set -eu

build=$1
database=$build/demo.db
# Where the system keeps no licence texts, the project's manual stands in.
folder=/usr/share/common-licenses
[ -d $folder ] || folder=docs
bold='' plain=''
if [ -t 1 ]; then
    bold=$(printf '\033[1m') plain=$(printf '\033[0m')
fi

run() {
    "${SQLITE3:-sqlite3}" -bail -init /dev/null -batch -box -cmd ".load '$build/sam'" \
        "$database" "$1"
}

step() {
    printf '\n%s-- %s%s\n%s\n' "$bold" "$1" "$plain" "$2"
    run "$2"
}

rm -f "$database"
run "CREATE TABLE docs(id INTEGER PRIMARY KEY, name, body);
WITH RECURSIVE split(name, body, rest) AS (
    SELECT substr(name, length('$folder/') + 1), '', data || char(10, 10)
      FROM fsdir('$folder') WHERE mode & 0xF000 = 0x8000 AND name NOT GLOB '*.[ps][nv]g'
    UNION ALL
    SELECT name, substr(rest, 1, instr(rest, char(10, 10))),
           substr(rest, instr(rest, char(10, 10)) + 2)
      FROM split WHERE instr(rest, char(10, 10))
)
INSERT INTO docs(name, body)
SELECT name, trim(replace(replace(replace(replace(replace(
           body, char(10), ' '), char(9), ' '), '    ', ' '), '  ', ' '), '  ', ' '))
  FROM split WHERE body GLOB '*[a-z]*' ORDER BY name"

step "The text: $folder, a paragraph to a row." \
    "SELECT count(DISTINCT name) AS files, count(*) AS rows, sum(length(body)) AS characters
  FROM docs;"

step "One statement indexes it." \
    "CREATE VIRTUAL TABLE idx USING sam(name, body, content=docs, remove_diacritics=2);"

step "A search box: words in any order, with the name counting five times as much as the text." \
    "SELECT highlight(idx, 0, '[', ']') AS name, snippet(idx, 1, '[', ']', '…', 56) AS found
  FROM idx(sam_query('gpl OR apache license version -lesser'), 'bm25(5, 1)') ORDER BY rank LIMIT 4;"

step "It can forgive typos." \
    "SELECT name, snippet(idx, 1, '[', ']', '…', 56) AS found
  FROM idx(sam_query('waranty mercahntability', 'typos')) ORDER BY rank LIMIT 3;"

step "Regular expressions use the index too." \
    "SELECT substring AS year, count(*) AS times
  FROM sam_spans(sam_table('idx'), sam_regexp('\\b(19|20)\\d\\d\\b')) GROUP BY 1 ORDER BY 2 DESC LIMIT 3;"

step "Count without reading the rows. Short patterns and punctuation need no care." \
    "SELECT column1 AS pattern, sam_count(sam_table('idx'), column1) AS occurrences,
       sam_rows(sam_table('idx'), column1) AS rows
  FROM (VALUES ('ing'), ('z'), ('(c)'), ('\"as is\"'));"

step "Which part of this sentence was copied from the text?" \
    "SELECT sam_lcs(sam_table('idx'),
       'I baked this in the hope that it will be useful, or at least edible.') AS copied;"

step "Which long passages turn up in the most rows?" \
    "SELECT row_count, length, substr(substring, 1, 52) || '…' AS passage
  FROM sam_repeats(sam_table('idx'), 60) ORDER BY row_count DESC, length DESC LIMIT 3;"

step "The index follows its table." \
    "INSERT INTO docs(name, body) VALUES ('note', 'ЁЖИК в тумане');
SELECT rowid, highlight(idx, 1, '[', ']') AS found FROM idx WHERE body MATCH 'ёж';"

printf '\nTo go on by yourself:  sqlite3 -cmd ".load %s/sam" %s\n' "$build" "$database"
