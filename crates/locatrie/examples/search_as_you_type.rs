//! The most used words that hold what has been typed, after each keystroke.
//!
//! ```text
//! cargo run --release -p locatrie --example search_as_you_type -- TEXT.txt
//! ```
//!
//! A word's weight is how often the text has it. Each line of standard input is typed one character at
//! a time, with `<` for backspace.

use std::error::Error;

use locatrie::WeightedSet;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give a text to take the words from")?;
    let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let pieces = text.split(|letter: char| !letter.is_alphanumeric() && letter != '\'');
    let words: WeightedSet = pieces.filter(|word| !word.is_empty()).map(|word| (word, 1)).collect();
    eprintln!("{} words; type something and press Enter", words.len());

    for line in std::io::stdin().lines() {
        let mut cursor = words.keys().cursor();
        for key in line?.chars() {
            if key == '<' {
                cursor.pop_char();
            } else {
                cursor.push(key.to_string());
            }
            // Only the suggestions that are shown get decoded.
            let matches = cursor.matches();
            let best = words.heaviest(matches.ids()).take(5);
            let best = Vec::from_iter(best.filter_map(|(id, _)| words.keys().get(id))).join(&b' ');
            let typed = String::from_utf8_lossy(cursor.pattern());
            println!("{typed:12}{:>9}  {}", matches.len(), String::from_utf8_lossy(&best));
        }
    }
    Ok(())
}
