//! Keys and values from the columns of CSV, TSV and JSON Lines.

use crate::support::{Folder, gzip, lines, scattered};

const CSV: &str = "id,url,Country\r\n1,\"/a,b\",PL\r\n2,,NO\r\n3,/ż,\r\n4,\"/a,b\",\"N\"\"O\"\r\n";
const TSV: &str = "Visits\n\nid\turl\tCountry\n1\t/a,b\tPL\n2\t\tNO\n3\t/ż\t\n4\t/a,b\tN\"O\n";
const JSON: &str = r#"{"url": "/a,b", "country": "PL"}
{"url": null, "country": "NO"}
{"url": "\/\u017c"}
{"country": "N\"O", "url": "/a,b"}"#;

#[test]
fn every_format_gives_the_index_of_the_same_list() {
    let folder = Folder::with_index("/a,b\n/ż\n");
    let map = folder.feed("build --values - -o -", "/a,b\tPL\n/ż\t\n/a,b\tN\"O\n").output(0);
    for (format, text) in [("csv", CSV), ("tsv", TSV), ("jsonl", JSON)] {
        let wide =
            Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
        for bytes in [text.into(), gzip(text.as_bytes()), wide] {
            for named in [String::new(), format!("--format {format}")] {
                let build = format!("build - -o - --column url {named}");
                folder.feed(&build, &bytes).prints(folder.read("keys.ltr"));
                folder.feed(&format!("{build} --value-column country"), &bytes).prints(&map);
            }
        }
        folder.write(format, text);
    }
    folder.run("build csv tsv jsonl --column url -o -").prints(folder.read("keys.ltr"));
}

#[test]
fn a_table_can_be_searched_or_name_the_keys_to_remove() {
    let folder = Folder::with_index("/a,b\n/c\n");
    folder.write("t.csv", CSV);
    folder.run("search t.csv --column url --value-column 1 a").prints("/a,b\t1\n/a,b\t4\n");
    folder.feed("search t.csv --column 2 --format csv -0 -f -", "a,b\n").prints("/a,b\0");
    let trimmed = folder.feed("build - -o - --column 2 --no-header --trim", "1; /c \n2; /a,b\n");
    trimmed.prints(folder.read("keys.ltr"));
    folder.run("merge keys.ltr --remove t.csv --column url -o out.ltr").prints("");
    folder.run("dump out.ltr").prints("/c\n");
}

#[test]
fn a_long_table_loses_no_row() {
    let mut keys = scattered(30_000);
    let table = lines(keys.iter().map(|key| format!("\"two\nlines\",{key}")));
    keys.sort();
    Folder::new().feed("dump - --column key", format!("note,key\n{table}")).prints(lines(keys));
}

#[test]
fn a_mistake_with_a_table_is_named_and_nothing_is_written() {
    let folder = Folder::with_index("a\n");
    folder.write("t.csv", CSV);
    let cases: [(&str, &[&str]); 8] = [
        ("--column link", &["t.csv has no column 'link'", "'id', 'url', 'Country'"]),
        ("--column url --value-column 9", &["no column '9'"]),
        ("--format csv", &["'url'", "--column"]),
        ("--value-column url", &["--column"]),
        ("--column url --values", &["--column", "--values"]),
        ("--column url --format fasta", &["--column", "--format fasta"]),
        ("--column url --format jsonl", &["line 1", "JSON"]),
        ("--column url -0", &["drop -0"]),
    ];
    for (flags, phrases) in cases {
        folder.run(&format!("build t.csv -o out {flags}")).fails(phrases);
    }
    folder
        .feed("build - -o out --column url", format!("{CSV}5,/d\n"))
        .fails(&["line 6", "2 cells"]);
    folder.run("search keys.ltr --column url a").fails(&["is an index", "--column"]);
    assert_eq!(folder.names(), ["keys.ltr", "keys.txt", "t.csv"]);
}

#[test]
fn a_table_that_is_read_as_keys_with_values_points_to_its_columns() {
    let folder = Folder::new();
    let build = |text| folder.feed("build --values - -o map.ltr", text);
    let spreadsheet = "k1\t\"one\ntwo\"\t7\r\nk2\tx\t8\r\n";
    build(spreadsheet).says(0, &["warning", "quotes", "line 1", "--column"]);
    build("k \tv\nk1\tx\t\"one\ntwo\"\t7\n").says(0, &["--trim", "quotes", "line 2", "--column"]);
    for text in ["key\tvalue\na\tb\n", "Plik\tPakiet\n/bin/ls\tcoreutils\n", "fruit\tkg\npear\t3\n"]
    {
        build(text).says(0, &["warning", "header", "--column"]);
    }
    for text in ["a,1\nb,2\n", "a;1\nb;2\n", "k1\t\"one\ntwo\"\n"] {
        build(text).fails(&["no tab", "--column"]);
    }
    build("one\teins\ntwo\tzwei\n").prints("");
    let columns = "dump - -0 --column 1 --value-column 2 --no-header";
    folder.feed(columns, spreadsheet).prints("k1\tone\ntwo\0k2\tx\0");
}
