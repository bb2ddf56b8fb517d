//! Tables against the cells that a naive writer was given, and as people save them.

use std::io::Cursor;

use locatrie_testkit::check;

use crate::{Error, Format, Input, MemoryLimit, ReadOptions};

type Cell = Option<String>;

/// The keys and values of all rows, and the warnings.
fn read(text: &str, options: ReadOptions) -> Result<(Vec<[Cell; 2]>, String), Error> {
    let input = Input::reader("table", Cursor::new(text.to_owned()));
    let mut reader = options.memory_limit(MemoryLimit::new(16 << 20)).reader(input)?;
    let mut rows = Vec::new();
    while let Some(row) = reader.next_row()? {
        let owned = |cell: &[u8]| String::from_utf8(cell.into()).unwrap();
        rows.push([row.key().map(owned), row.value().map(owned)]);
    }
    Ok((rows, reader.warnings().iter().map(ToString::to_string).collect()))
}

/// The keys with a bar between them and a dash for none, then the warnings; or else the error.
fn keys(text: &str, options: ReadOptions) -> String {
    let joined = |rows: Vec<[Cell; 2]>| {
        Vec::from_iter(rows.into_iter().map(|[key, _]| key.unwrap_or("-".into()))).join("|")
    };
    read(text, options)
        .map_or_else(|it| it.to_string(), |(rows, warned)| format!("{} {warned}", joined(rows)))
}

fn column(name: &str) -> ReadOptions {
    ReadOptions::new().column(name)
}

#[test]
fn any_cells_come_back_from_every_format() {
    fn property(choices: Vec<(Vec<u8>, Vec<u8>, bool)>, ends_in_crlf: bool) -> bool {
        let signs = [',', ';', '|', '\t', '"', '\n', '\r', ' ', '\\', 'a', 'ż', '🦀'];
        let spell = |it: &[u8]| String::from_iter(it.iter().map(|&at| signs[usize::from(at) % 12]));
        let rows = Vec::from_iter(choices.iter().map(|(a, b, all)| ([spell(a), spell(b)], *all)));
        let (options, end) =
            (column("k").value_column("v"), ["\n", "\r\n"][usize::from(ends_in_crlf)]);
        let cells =
            |it: &[String; 2]| it.clone().map(|cell| Some(cell).filter(|it| !it.is_empty()));
        let expected = Vec::from_iter(rows.iter().map(|(row, _)| cells(row)));

        let json =
            expected.iter().map(|[k, v]| serde_json::json!({"v": v, "k": k}).to_string() + end);
        let separated = [',', ';', '|', '\t'].map(|separator| {
            let quoted = |cell: &String, always: bool| {
                let must = always || cell.contains([separator, '"', '\n', '\r']);
                if must { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.clone() }
            };
            let lines = rows.iter().map(|([key, value], always)| {
                format!(
                    "{}{separator}x{separator}{}{end}",
                    quoted(value, *always),
                    quoted(key, *always)
                )
            });
            format!("v{separator}other{separator}k{end}{}", String::from_iter(lines))
        });
        let mut texts = separated.into_iter().chain([json.collect()]);
        texts.all(|text| read(&text, options.clone()).unwrap().0 == expected)
    }
    check(400, 12, property as fn(_, _) -> _);
}

#[test]
fn a_cell_may_reach_over_many_blocks() {
    let (rows, cell) = ("a,b\n".repeat(40_000), "line,\n".repeat(100_000));
    let (all, _) = read(&format!("k,v\n{rows}\"{cell}\",c\n{rows}"), column("k")).unwrap();
    assert_eq!((all.len(), &all[40_000][0]), (80_001, &Some(cell)));
    let endless = format!("k,v\n\"{}", rows.repeat(20));
    assert!(keys(&endless, column("k")).starts_with("line 2 of table"));
}

#[test]
fn the_header_is_found_as_people_save_it() {
    for text in [
        "id,Name\n1,a\n2,b",
        "id, name \r1,a\r2,b\r",
        "sep=;\nid;name\n1,5;a\n2,5;b\n",
        "sep=,\nname\na\nb\n",
        "Report\n\nid,name\n1,a\n\n2,b\n",
        "Name,,\n,,\nid,name,age\n1,a,3\n2,b,4\n",
        "Sales, March, 2024\nid\tname\n1\ta\n2\tb\n",
        "Who,,What\nid,name,age\n1,a,3\n2,b,4\n",
        "Date,2024\nBy,me\n\nid,name\n1,a\n2,b\n",
        "# a comment, \"odd\n#name|id\na|1\nb|2\n",
        "id,name,\n1,a\n2,b,,\n",
        "id,name\n1,a\n\u{feff}id,name\n2,b\n",
        "\"id\", \"name\"\n1, \"a\" \n2, \"b\"\n",
        "name\na\n\"b\"\n",
        "{\"name\":\"\\u0061\"}\r\n\n {\"NAME\": \"b\", \"id\": [1]}",
    ] {
        let found = keys(text, column("name"));
        assert_eq!(found.split(' ').next(), Some("a|b"), "{text:?}: {found}");
    }
}

#[test]
fn a_name_comes_before_a_number_and_an_exact_name_before_a_loose_one() {
    assert_eq!(keys("name,Name\na,b\n", column("Name")), "b ");
    assert_eq!(keys("id,name\n1,a\n", column("2")), "a ");
    assert_eq!(keys("1,a\n2,b\n", column("2").header(false)), "a|b ");
    assert_eq!(keys("city,2024\nOslo,7\n", column("2024")).split(' ').next(), Some("7"));
    assert_eq!(keys("name\nSmith, J\n\nb\n", column("1")), "Smith, J|-|b ");
    assert_eq!(keys("name\na\n", ReadOptions::new().format(Format::Csv)), "a ");
}

#[test]
fn quotes_that_are_not_well_formed_stand_for_themselves_in_tsv() {
    let text = "k\tv\n\"Weird Al\" Live\t1\n12\" disc\t2\n\"a\"\"b\"\t3\n\"open\t4\nlast\t5\n";
    assert_eq!(keys(text, column("k")), "\"Weird Al\" Live|12\" disc|a\"b|\"open|last ");
}

#[test]
fn fields_of_json_nest_and_keep_their_spelling() {
    let text = r#"{"a": {"b": 1.50}}
        {"a.b": true, "a": {"b": 0}}
        {"a": null}
        {"a": {"b": null}}
        {"a": {"b": ["x", 1]}}
        {"a": {"b": 12345678901234567890123}}"#;
    assert_eq!(keys(text, column("a.b")), r#"1.50|true|-|-|["x", 1]|12345678901234567890123 "#);
}

#[test]
fn what_is_broken_or_in_doubt_is_named() {
    for (text, options, phrase) in [
        ("id,name\n1,a\n", column("city"), "no column 'city'; its columns are 'id', 'name'"),
        ("id,name\n1,a\n", column("a"), "no column 'a'"),
        ("id,name\n1,a\n", column("3"), "no column '3'"),
        ("id,name\n1,a\n", column("0"), "no column '0'"),
        ("name,Name\na,b\n", column("NAME"), "several columns that 'NAME' could mean"),
        ("id,name\n1,a\n", ReadOptions::new().format(Format::Csv), "'id', 'name'"),
        ("{\"a\":{\"b\":1},\"c\":2}\n", column("b"), "its columns are 'a.b', 'c'"),
        ("{\"ab\":1,\"AB\":2}\n", column("Ab"), "several columns"),
        ("k,v\n\"a\nb\",1\nc,d,2\n", column("k"), "line 4: it has 3 cells, but the table has 2"),
        ("k,v\na,1\nb\n", column("k"), "line 3: it has 1 cell,"),
        ("k,v\na,1\n\"b,2\nc,3\n", column("k"), "line 3: a quote is never closed"),
        ("k,v\n\"b,2\n\"c\",3\n", column("k"), "line 2: text follows a closing quote"),
        ("k,v\n\"a \\\"b\\\"\",2\n", column("k"), "line 2: text follows"),
        ("{\"k\":1}\n\n{\"k\":1,}\n", column("k"), "line 3: its JSON is broken at byte 8"),
        ("{\"k\":1}{\"k\":2}\n", column("k"), "line 1: its JSON is broken"),
        ("// ours\n{\"k\":1}\n", column("k"), "line 1: it is no whole JSON object"),
        ("[{\"k\":1}]\n", column("k"), "line 1: it is no whole JSON object"),
        ("{\n  \"k\": 1\n}\n", column("k"), "line 1: it is no whole JSON object"),
        ("{\"k\":\"\\ud800\"}\n", column("k"), "surrogate"),
        ("1,a\n2,b\n", column("2"), "b table has a header that looks like data"),
        ("Report\nid,name\n1,a\n", column("2"), "a table has 1 row above its header"),
        ("0,1\na,b\n", column("1"), "b table has the wanted number as the name of column 2"),
        ("1,5;a\n2,5;b\n", column("2").header(false), "a|b table could be split at ';' or at ','"),
        ("k,v\na ,1\n", column("k"), "a  table has a space at an end"),
    ] {
        let found = keys(text, options);
        assert!(found.contains(phrase), "{text:?}: {found}");
    }
}

#[test]
fn a_nul_in_a_row_does_not_end_the_cell_of_a_single_column() {
    let text = "k\na\0b\n\"c\0d\"\n\0e\nf\n";
    let (rows, _) = read(text, column("k").rows(true).encoding("utf-8".parse().unwrap())).unwrap();
    let keys = Vec::from_iter(rows.into_iter().filter_map(|[key, _]| key));
    assert_eq!(keys, ["a\0b", "c\0d", "\0e", "f"]);
}
