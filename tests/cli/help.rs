//! The commands and their flags as `--help` lists them, so that a test meets new ones by itself.

use regex::Regex;

use crate::shell::Shell;

/// The commands under this one are left out of the main help.
pub const UNLISTED: &str = "scripts";

/// A command that has no subcommands.
pub struct Command {
    /// Such as `sig cat`.
    pub name: String,
    pub flags: Vec<Flag>,
}

impl Command {
    pub fn offers(&self, spelling: &str) -> bool {
        self.flags
            .iter()
            .flat_map(|flag| &flag.spellings)
            .any(|offered| offered == spelling)
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Flag {
    /// Such as `-o` and `--output`.
    pub spellings: Vec<String>,
    /// Such as `FILE`. A switch has none.
    pub value_name: Option<String>,
    pub description: String,
}

impl Flag {
    /// Reads an entry such as `-o, --output <FILE>  Write here`.
    fn parse(entry: &str) -> Self {
        let mut words = entry.split_whitespace().peekable();
        let mut spellings = Vec::new();
        while let Some(word) = words.next_if(|word| word.starts_with('-')) {
            spellings.push(word.trim_end_matches([',', '.']).to_owned());
        }
        let placeholder = words.next_if(|word| word.starts_with('<'));
        let value_name = placeholder.map(|word| word.trim_matches(['<', '>', '.']).to_owned());
        Self {
            spellings,
            value_name,
            description: Vec::from_iter(words).join(" "),
        }
    }

    /// The values that the help lists, if it does.
    pub fn choices(&self) -> Vec<&str> {
        let Some((_, rest)) = self.description.split_once("[possible values: ") else {
            return Vec::new();
        };
        rest.split(']').next().unwrap().split(", ").collect()
    }
}

pub fn commands() -> Vec<Command> {
    // An entry goes on for as long as its lines are indented further than any flag.
    let entry = Regex::new(r"(?m)^(  -\w|      --).*(\n {7,}.*)*").unwrap();
    let shell = Shell::new();
    let mut commands = Vec::new();
    let mut unread = vec![String::new(), UNLISTED.into()];
    while let Some(name) = unread.pop() {
        let help = shell.run(&format!("lauter {name} -h"));
        if let Some((_, listing)) = help.split_once("\nCommands:\n") {
            unread.extend(
                subcommands(listing).map(|word| format!("{name} {word}").trim().to_owned()),
            );
        } else {
            let flags = entry
                .find_iter(&help)
                .map(|entry| Flag::parse(entry.as_str()));
            commands.push(Command {
                name,
                flags: flags.filter(|flag| flag.spellings[0] != "-h").collect(),
            });
        }
    }
    commands
}

fn subcommands(listing: &str) -> impl Iterator<Item = &str> {
    let lines = listing.lines().take_while(|line| !line.is_empty());
    let first_lines = lines.filter(|line| !line.starts_with("   "));
    first_lines
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&word| word != "help")
}
