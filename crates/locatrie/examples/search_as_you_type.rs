//! Suggestions from a word list after each keystroke.
//!
//! ```text
//! cargo run --release -p locatrie --example search_as_you_type -- WORDS.txt
//! ```
//!
//! Each line of standard input is typed one character at a time, with `<` for backspace.

use std::error::Error;

use locatrie::KeySet;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give a word list, one word a line")?;
    let list = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let words: KeySet = list.lines().filter(|word| !word.is_empty()).collect();
    eprintln!("{} words; type something and press Enter", words.len());

    for line in std::io::stdin().lines() {
        let mut cursor = words.cursor();
        for key in line?.chars() {
            if key == '<' {
                cursor.pop_char();
            } else {
                cursor.push(key.to_string());
            }
            // Only the suggestions that are shown get decoded.
            let matches = cursor.matches();
            let first = Vec::from_iter(matches.keys().take(5)).join(&b' ');
            let typed = String::from_utf8_lossy(cursor.pattern());
            println!("{typed:12}{:>9}  {}", matches.len(), String::from_utf8_lossy(&first));
        }
    }
    Ok(())
}
