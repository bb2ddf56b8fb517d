//! `locatrie completions`

use clap_complete::Shell;

use crate::printing::output;

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie completions bash > ~/.local/share/bash-completion/completions/locatrie
  locatrie completions fish > ~/.config/fish/completions/locatrie.fish")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut program: clap::Command) -> anyhow::Result<()> {
        // The generator panics when a write fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "locatrie", &mut script);
        output::print(script)
    }
}
