//! Results as JSON Lines.

use serde_json::{Value, json};

use crate::support::Folder;

#[track_caller]
fn gives(folder: &Folder, words: &str, expected: Value) {
    let text = folder.run(&format!("{words} --json")).text();
    let objects = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert_eq!(Value::from_iter(objects), expected, "{words}");
}

#[test]
fn any_key_and_any_value_come_back_whole() {
    let folder = Folder::new();
    folder
        .feed("build -0 --values - -o map.ltr", b"a\"\n\\\t1\0a\"\n\\\t\xff\0b\xfe\t\0")
        .prints("");
    let (key, other) = ("a\"\n\\", json!({"key_base64": "Yv4=", "value": ""}));
    let all = json!([{"key": key, "value": "1"}, {"key": key, "value_base64": "/w=="}, other]);
    gives(&folder, "dump map.ltr", all.clone());
    gives(&folder, "search map.ltr -v x --color always", all);
    gives(&folder, "get map.ltr 1", json!([other]));
}

#[test]
fn each_option_of_search_adds_its_fields() {
    let folder = Folder::with_index("aaa\nbab\n");
    gives(&folder, "search keys.ltr --ids b", json!([{"id": 1, "key": "bab"}]));
    gives(&folder, "search keys.ltr -c a", json!([{"count": 2}]));
    let part = json!([{"key": "aaa", "start": 0, "end": 2, "match": "aa"}]);
    gives(&folder, "search keys.ltr -o aa", part);
    let at =
        |start| json!({"id": 0, "key": "aaa", "start": start, "end": start + 2, "match": "aa"});
    gives(&folder, "search keys.ltr --positions aa", json!([at(0), at(1)]));
    let near = json!([{"key": "aaa", "distance": 2}, {"key": "bab", "distance": 0}]);
    gives(&folder, "search keys.ltr -x --fuzzy 2 bab", near);
}

#[test]
fn a_row_has_its_number_and_among_several_files_its_name() {
    let folder = Folder::new();
    folder.write("a", "id,name\n1,\n2,x\n");
    folder.write("b", "id,name\n1,y\n");
    folder.run("build --rows --column name a b -o rows.ltr").prints("");
    let (x, y) =
        (json!({"file": "a", "row": 2, "key": "x"}), json!({"file": "b", "row": 1, "key": "y"}));
    let above = json!({"file": "a", "row": 1, "key": null, "context": true});
    gives(&folder, "search rows.ltr -B 1 -e x -e y", json!([above, x, y]));
    gives(&folder, "search rows.ltr --no-filename y", json!([{"row": 1, "key": "y"}]));
    gives(&folder, "search rows.ltr -l y", json!([{"file": "b"}]));
    let counts = json!([{"file": "a", "count": 0}, {"file": "b", "count": 1}]);
    gives(&folder, "search rows.ltr -c y", counts);
    gives(&folder, "get rows.ltr 2 1", json!([y, x]));
    gives(&folder, "dump rows.ltr", json!([{"file": "a", "row": 1, "key": null}, x, y]));
}

#[test]
fn a_record_is_its_name() {
    let folder = Folder::with_index(">r one\nAACC\n");
    gives(&folder, "search keys.ltr AC", json!([{"key": "r"}]));
    let found = json!([{"key": "r", "start": 2, "end": 4, "pattern": "GG", "strand": "-"}]);
    gives(&folder, "search keys.ltr GG --both-strands --positions", found);
    folder.run("dump keys.ltr --json").fails(&["FASTA", "--json"]);
}
