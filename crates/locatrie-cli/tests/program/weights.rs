//! Keys with weights, and the heaviest matches.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::support::{Folder, gzip, lines, scattered};

const PAIRS: &str = "tea\t5\nteam\t9\nten\t2\nsteam\t9\nten\t3\ntest\t0\n";
const SORTED: &str = "steam\t9\ntea\t5\nteam\t9\nten\t5\ntest\t0\n";

fn with_weights(pairs: &str) -> Folder {
    let folder = Folder::new();
    folder.feed("build --weights - -o w.ltr", pairs).prints("");
    folder
}

#[test]
fn a_weight_prints_as_a_value_does() {
    let folder = with_weights(PAIRS);
    folder.run("dump w.ltr").prints(SORTED);
    folder.run("search w.ltr eam --ids -0").prints("0\tsteam\t9\x002\tteam\t9\0");
    folder.run("search w.ltr eam -o").prints("eam\neam\n");
    folder.run("get w.ltr 3 --json").prints("{\"key\":\"ten\",\"weight\":5}\n");
    folder.run("verify w.ltr").prints("w.ltr: ok, 5 keys with weights\n");
    assert!(folder.run("stats w.ltr --json").text().contains(r#""max_weight":9"#));
}

#[test]
fn the_top_has_the_heaviest_first_and_ties_in_byte_order() {
    let folder = with_weights(PAIRS);
    folder.run("search w.ltr --prefix te --top 3").prints("team\t9\ntea\t5\nten\t5\n");
    folder.run("search w.ltr te --top 2 --ids").prints("0\tsteam\t9\n2\tteam\t9\n");
    folder.run("search w.ltr -v a --top 9").prints("ten\t5\ntest\t0\n");
    folder.run("search w.ltr te --top 3 -m 1").prints("steam\t9\n");
    folder.run("search w.ltr te --top 3 -c").prints("3\n");
    let near = "{\"key\":\"team\",\"distance\":1,\"weight\":9}\n";
    folder.run("search w.ltr -x --fuzzy 1 tea --top 1 --json").prints(near);
    folder.run("search w.ltr te --top 0").exits(1, "");
    folder.run("search w.ltr zz --top 3").exits(1, "");
    folder.feed("search - --suffix n --top 1", gzip(PAIRS.as_bytes())).prints("ten\t5\n");
    Folder::with_index("a\n").run("search keys.ltr a --top 1").fails(&["no weights", "--weights"]);
}

#[test]
fn several_indexes_rank_as_their_merge_does() {
    let (folder, keys, mut sums) = (Folder::new(), scattered(900), BTreeMap::<_, usize>::new());
    for (part, kind) in ["grams", "compact", "anchors"].into_iter().enumerate() {
        let pairs = (300 * part..300 * part + 600).map(|it| (&keys[it % 900], it * it % 97 + part));
        pairs.clone().for_each(|(key, weight)| *sums.entry(key).or_default() += weight);
        folder.write(&format!("{part}.tsv"), lines(pairs.map(|(key, it)| format!("{key}\t{it}"))));
        folder.run(&format!("build --weights {part}.tsv --kind {kind} -o {part}.ltr")).prints("");
    }
    folder.run("merge 0.ltr 1.ltr --add 2.tsv -o all").prints("");
    let mut matches = Vec::from_iter(sums.into_iter().filter(|(key, _)| key.contains('a')));
    let text =
        |pairs: &[(&String, usize)]| lines(pairs.iter().map(|it| format!("{}\t{}", it.0, it.1)));
    folder.run("search . a").prints(text(&matches));
    matches.sort_by_key(|&(_, weight)| Reverse(weight));
    for source in ["all", ".", "0.ltr 1.tsv 2.ltr"] {
        folder.run(&format!("search a --top 20 --in {source}")).prints(text(&matches[..20]));
    }
}

#[test]
fn a_table_gives_its_value_column_as_weights() {
    let folder = Folder::new();
    let build = |flags, text| folder.feed(&format!("build --weights - -o w.ltr {flags}"), text);
    let columns = "--column city --value-column people";
    build(columns, "city,people\n\"Oslo, N\",7\n,x\nBergen,3\nBergen,1\n").prints("");
    folder.run("dump w.ltr").prints("Bergen\t4\nOslo, N\t7\n");
    build(columns, "{\"city\":\"Rome\",\"people\":18446744073709551615}\n").prints("");
    folder.run("search R --in w.ltr w.ltr --top 1").prints("Rome\t36893488147419103230\n");
    build(columns, "city,people\nOslo,7\nBergen,\n").fails(&["without a weight", "line 3"]);
    build("--column city", "city,people\nOslo,7\n").fails(&["weights", "--value-column"]);
}

#[test]
fn a_bad_weight_or_sum_is_an_error_that_says_where() {
    let folder = with_weights("a\t 007 \r\n\n");
    let build = |text: &str| folder.feed("build --weights - -o w.ltr", text);
    for bad in ["-1", "1.5", "1,000", "1e3", "+1", "x", "1\t2"] {
        build(&format!("a\t1\nb\t{bad}\n")).fails(&["line 2", "no whole number"]);
    }
    build("word\tcount\na\t1\n").fails(&["\"count\"", "line 1", "--column"]);
    build("a\t1\nb\n").fails(&["no tab in line 2", "--weights"]);
    build("a\t18446744073709551616\n").fails(&["line 1", "more than 18446744073709551615"]);
    let most = "a\t18446744073709551615\n";
    build(&format!("{most}b\t1\na\t1\n")).fails(&["\"a\" add up"]);
    folder.feed("merge w.ltr --add - -o w.ltr --force", most).fails(&["\"a\" add up"]);
    folder.run("dump w.ltr").prints("a\t7\n");
}

#[test]
fn merging_adds_weights_up_or_replaces_them() {
    let folder = with_weights(PAIRS);
    folder.write("new.tsv", "tea\t1\nten\t1\n");
    folder
        .feed("merge w.ltr --add new.tsv --remove - --remove-prefix s -o sum.ltr", "ten\n")
        .prints("");
    let sum = with_weights("tea\t6\nteam\t9\nten\t1\ntest\t0\n");
    assert_eq!(folder.read("sum.ltr"), sum.read("w.ltr"));
    folder.run("merge w.ltr --add new.tsv --replace -o new.ltr").prints("");
    folder.run("search new.ltr -x tea").prints("tea\t1\n");
    folder.feed("build - -o keys.ltr", "a\n").prints("");
    folder.run("merge w.ltr keys.ltr -o all.ltr").fails(&["w.ltr", "weights", "keys.ltr"]);
}
