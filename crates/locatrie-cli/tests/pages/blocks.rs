//! The commands that a page of Markdown shows.

/// One command, which may have several lines.
#[derive(Debug, PartialEq)]
pub(crate) struct Example {
    /// Its first line in the page, from 1.
    pub(crate) line: usize,
    pub(crate) command: String,
    /// What it prints, where the page shows that.
    pub(crate) shown: Option<String>,
}

/// The examples of `page`, in order.
///
/// | the page has | its commands |
/// |---|---|
/// | a block of `console` | the lines after `$ `, each with the lines below it as its output |
/// | a block of `sh` | all lines |
/// | either with `download` after that word | none |
/// | in its text, `locatrie` with a file's name and no placeholder in capitals | that |
pub(crate) fn examples(page: &str) -> Vec<Example> {
    let (mut examples, mut lines) = (Vec::new(), (1..).zip(page.lines()));
    while let Some((line, text)) = lines.next() {
        let Some((indent, label)) = text.split_once("```").filter(|it| it.0.trim().is_empty())
        else {
            let spans = text.split('`').skip(1).step_by(2).filter(|span| is_whole_command(span));
            examples.extend(spans.map(|span| Example {
                line,
                command: span.replace(r"\|", "|"),
                shown: None,
            }));
            continue;
        };
        let block = lines.by_ref().take_while(|(_, text)| text.trim() != "```");
        let block =
            Vec::from_iter(block.map(|(line, it)| (line, it.strip_prefix(indent).unwrap_or(it))));
        match label {
            "console" | "sh" | "bash" | "shell" => {
                examples.extend(in_block(&block, label == "console"))
            }
            "console download" | "sh download" => {}
            _ => {
                let prompt = block.iter().find(|(_, text)| text.starts_with("$ "));
                assert!(prompt.is_none(), "{prompt:?} is not run: label its block `console`");
            }
        }
    }
    examples
}

fn is_whole_command(span: &str) -> bool {
    let is_placeholder =
        |word: &str| word.starts_with(|it: char| it.is_uppercase() || "[…".contains(it));
    span.starts_with("locatrie ") && span.contains('.') && !span.split(' ').any(is_placeholder)
}

fn in_block(block: &[(usize, &str)], has_prompts: bool) -> Vec<Example> {
    let (mut examples, mut goes_on) = (Vec::<Example>::new(), false);
    for &(line, text) in block {
        let command = if has_prompts { text.strip_prefix("$ ") } else { Some(text) };
        match (examples.last_mut(), command) {
            (Some(last), _) if goes_on => last.command += &format!("\n{text}"),
            (_, Some(command)) if command.is_empty() || command.starts_with('#') => continue,
            (_, Some(command)) => {
                examples.push(Example {
                    line,
                    command: command.into(),
                    shown: has_prompts.then(String::new),
                });
            }
            (last, None) => {
                let shown = last.and_then(|it| it.shown.as_mut()).expect("a command comes first");
                *shown += &format!("{text}\n");
                continue;
            }
        }
        goes_on = text.ends_with(['\\', '|']) || text.ends_with("&&");
    }
    examples
}

#[test]
fn commands_are_found_in_blocks_and_in_the_text() {
    let page = "Run `locatrie dump a.ltr`, not `locatrie get` or `locatrie dump FILE.ltr`.\n\
                ```console\n$ a |\n  b\nc\n$ d\n```\n```sh download\ne\n```\n```sh\n# f\ng\n```\n";
    let expected = [
        (1, "locatrie dump a.ltr", None),
        (3, "a |\n  b", Some("c\n")),
        (6, "d", Some("")),
        (13, "g", None),
    ];
    let found = examples(page);
    assert!(found.iter().map(|it| (it.line, &it.command[..], it.shown.as_deref())).eq(expected));
}
