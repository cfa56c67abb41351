//! sourmash's commands and their options, as `scripts/sourmash_flags.py` lists them.
//!
//! A line reads `sig|signature cat: -o|--output= -u|--unique`. Bars join the spellings of one word
//! or option, and `=` marks an option that takes one value. `#` adds that this is a number, and `0`
//! that zero is the same as none.

const TABLE: &str = include_str!("flags.txt");

#[derive(Clone, Copy)]
pub(super) struct Command {
    words: &'static str,
    options: &'static str,
}

impl Command {
    /// The program itself comes first, and every other command after its parent.
    pub fn all() -> impl Iterator<Item = Self> {
        let lines = TABLE.lines().filter_map(|line| line.split_once(':'));
        lines.map(|(words, options)| Self { words, options })
    }

    pub fn program() -> Self {
        Self::all().next().expect("the table is not empty")
    }

    /// The names that lead here from the parent.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.parent_and_word().1.split('|')
    }

    /// The words that lead here from the program, each by its first name.
    pub fn path(self) -> impl Iterator<Item = &'static str> {
        let words = self.words.split_whitespace();
        words.filter_map(|word| word.split('|').next())
    }

    pub fn subcommands(self) -> impl Iterator<Item = Self> {
        let below_program = Self::all().skip(1);
        below_program.filter(move |command| command.parent_and_word().0 == self.words)
    }

    fn parent_and_word(self) -> (&'static str, &'static str) {
        self.words.rsplit_once(' ').unwrap_or(("", self.words))
    }

    pub fn flags(self) -> impl Iterator<Item = Flag> {
        self.options.split_whitespace().flat_map(|option| {
            let spellings = option.split('=').next().unwrap_or_default();
            let flag = move |spelling| Flag { spelling, option };
            spellings.split('|').map(flag)
        })
    }

    /// The flag that `typed` is, or is the start of. An abbreviation must fit only one option.
    pub fn flag(self, typed: &str) -> Option<Flag> {
        let exact = self.flags().find(|flag| flag.spelling == typed);
        if exact.is_some() || !typed.starts_with("--") {
            return exact;
        }
        let mut fitting = self.flags().filter(|flag| flag.spelling.starts_with(typed));
        let first = fitting.next()?;
        let is_unambiguous = fitting.all(|other| other.option == first.option);
        is_unambiguous.then_some(first)
    }
}

/// One spelling of an option.
#[derive(Clone, Copy)]
pub(super) struct Flag {
    pub spelling: &'static str,
    /// The option's entry in the table.
    option: &'static str,
}

impl Flag {
    pub fn takes_one_value(self) -> bool {
        self.option.contains('=')
    }

    pub fn takes_number(self) -> bool {
        self.option.contains('#')
    }

    /// Whether giving the option this value is the same as leaving it out.
    pub fn is_unset_by(self, value: &str) -> bool {
        self.option.ends_with("#0") && value.parse() == Ok(0.0)
    }
}
