//! The commands and their flags as clap knows them, so that a test meets new ones by itself.

/// A command that has no subcommands. The main help need not list it.
pub struct Command {
    /// Such as `sig cat`.
    pub name: String,
    /// Those that its help lists.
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
    /// The values that it takes, if there is a list of them.
    pub choices: Vec<String>,
}

impl Flag {
    fn of(arg: &clap::Arg) -> Self {
        let short = arg.get_short().map(|letter| format!("-{letter}"));
        let long = arg.get_long().map(|name| format!("--{name}"));
        let value_names = arg.get_value_names().unwrap_or_default();
        let choices = arg.get_possible_values();
        Self {
            spellings: short.into_iter().chain(long).collect(),
            value_name: value_names
                .first()
                .filter(|_| arg.get_action().takes_values())
                .map(ToString::to_string),
            description: arg.get_help().map(ToString::to_string).unwrap_or_default(),
            choices: choices.iter().map(|one| one.get_name().into()).collect(),
        }
    }
}

pub fn commands() -> Vec<Command> {
    let mut lauter = lauter::cli::definition().disable_help_subcommand(true);
    lauter.build();
    let mut commands = Vec::new();
    let mut unread = vec![(String::new(), &lauter)];
    while let Some((name, command)) = unread.pop() {
        if command.has_subcommands() {
            let full_name = |below: &clap::Command| format!("{name} {below}").trim().to_owned();
            unread.extend(command.get_subcommands().map(|one| (full_name(one), one)));
        } else {
            let flags = command
                .get_arguments()
                .filter(|arg| !arg.is_positional() && !arg.is_hide_set() && arg.get_id() != "help");
            commands.push(Command {
                name,
                flags: flags.map(Flag::of).collect(),
            });
        }
    }
    commands
}
