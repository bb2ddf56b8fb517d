//! The habits that people bring from grep, ripgrep and locate: their flags, and what serves here.

use std::ffi::OsString;

/// Flags that we lack, whose they are, and what to do instead.
#[rustfmt::skip]
const FOREIGN: &[(&[&str], &str, &str)] = &[
    (&["-b"], "grep and locate", "use --basename for locate's, or --positions for grep's"),
    (&["--byte-offset", "--vimgrep"], "grep or ripgrep", "use --positions"),
    (&["-r"], "grep and locate", "use -E for locate's; to search the files of a folder, index them with `locatrie build --rows`"),
    (&["-R", "--recursive", "--dereference-recursive"], "grep", "index the files with `locatrie build --rows`"),
    (&["--all"], "locate", "a key must match all patterns already"),
    (&["-d", "--database"], "locate", "name the index as the first argument, or several after --in"),
    (&["--existing", "--follow", "--nofollow"], "locate", "keys are never looked up on a disk"),
    (&["--wholename"], "locate", "the whole key is searched already"),
    (&["-N", "--literal"], "locate", "a pipe always gets a key's own bytes"),
    (&["--statistics"], "locate", "use `locatrie stats`"),
    (&["-p", "--ignore-spaces", "-t", "--transliterate"], "locate", "use --ignore-accents, or -E"),
    (&["-G", "--basic-regexp", "-P", "--perl-regexp", "--pcre2"], "grep", "use -E, which has ripgrep's syntax"),
    (&["-g", "--iglob", "--include", "--exclude", "--exclude-dir"], "grep or ripgrep", "use --path-glob, and --not to leave keys out"),
    (&["-Z"], "grep and ugrep", "use -0 for grep's, or --fuzzy for ugrep's"),
    (&["-y"], "grep", "use -i"),
    (&["--no-ignore-case", "--case-sensitive"], "grep or ripgrep", "case matters already"),
    (&["-a", "--text", "-I", "-U", "--binary", "--binary-files"], "grep", "keys are always searched as bytes"),
    (&["--label"], "grep", "rows have the names that their files had in `locatrie build --rows`"),
    (&["--group-separator", "--no-group-separator"], "grep", "groups are parted by --, and --json has no separator"),
    (&["-s", "--no-messages"], "grep", "redirect standard error"),
    (&["--line-buffered"], "grep", "the output is written as soon as the search ends"),
    (&["-T", "--initial-tab"], "grep", "--ids prints a tab already"),
    (&["--count-matches"], "ripgrep", "use -c for keys, or count the lines of -o"),
];

/// The flags of `search`, which `count` and `locate` do not have.
const OF_SEARCH: &[&str] = &[
    "-e",
    "-v",
    "-E",
    "-w",
    "-x",
    "-S",
    "-c",
    "-q",
    "-o",
    "-m",
    "-n",
    "-l",
    "-A",
    "-B",
    "-C",
    "--in",
    "--json",
    "--regex",
    "--glob",
    "--path-glob",
    "--separator",
    "--fuzzy",
    "--swaps",
    "--not",
    "--exact",
    "--prefix",
    "--suffix",
    "--basename",
    "--smart-case",
    "--ignore-accents",
    "--invert-match",
    "--count",
    "--limit",
    "--positions",
    "--both-strands",
    "--iupac",
    "--mismatches",
];

pub(crate) fn takes_patterns(command: &str) -> bool {
    ["search", "count", "locate"].contains(&command)
}

/// What to say of a `flag` that `command` does not have, if it is a known one.
pub(crate) fn advice(command: &str, flag: &str) -> Option<String> {
    if !takes_patterns(command) {
        return None;
    }
    if OF_SEARCH.contains(&flag) {
        return Some(format!(
            "{flag} is a flag of `locatrie search`, which finds keys; `{command}` speaks of nodes"
        ));
    }
    let (_, tool, way) = FOREIGN.iter().find(|(flags, ..)| flags.contains(&flag))?;
    Some(format!("{flag} is a flag of {tool} that locatrie lacks; {way}"))
}

/// Gives a bare `--color` its value, as grep does. `--color never` is ours too, so only the next word
/// tells the two apart.
pub(crate) fn complete_color(words: &mut [OsString]) {
    let is_one_of = |word: Option<&OsString>, all: &[&str]| {
        word.is_some_and(|word| all.iter().any(|it| word == it))
    };
    for at in 1..words.iter().position(|word| word == "--").unwrap_or(words.len()) {
        if is_one_of(words.get(at), &["--color", "--colour"])
            && !is_one_of(words.get(at + 1), &["auto", "always", "never"])
            && !is_one_of(words.get(at - 1), &["-e", "--pattern", "--regexp", "--not"])
        {
            words[at] = "--color=auto".into();
        }
    }
}
