use super::*;

fn rewritten(arguments: &[&str]) -> Vec<OsString> {
    let arguments = ["lauter"].iter().chain(arguments).map(OsString::from);
    spelled_out(arguments).split_off(1)
}

#[track_caller]
fn assert_becomes(typed: &str, expected: &str) {
    let [typed, expected] = [typed, expected].map(|line| Vec::from_iter(line.split(' ')));
    assert_eq!(rewritten(&typed), expected);
}

#[test]
fn an_abbreviation_is_looked_up_among_sourmashs_flags_alone() {
    assert_becomes("gather q --thre 5 db", "gather q --threshold-bp 5 db");
    assert_becomes("signature cat --out=a=b", "signature cat --output=a=b");
    assert_becomes(
        "--threads 2 search --th 0",
        "--threads 2 search --threshold 0",
    );
}

#[test]
fn what_sourmash_would_not_expand_stays() {
    for line in [
        "gather --save x",
        "gather --threads 2",
        "gather --save-t x",
        "multigather --force",
        "gather -- --ksi",
        "profile gather --ksi 21",
    ] {
        assert_becomes(line, line);
    }
}

#[test]
fn a_value_may_start_with_a_dash() {
    assert_becomes("search -t -1 -o -", "search -t=-1 -o -");
    assert_eq!(
        rewritten(&["sig", "merge", "--name", "- a"]),
        ["sig", "merge", "--name=- a"]
    );
}

#[test]
fn a_number_may_be_written_as_in_python_and_a_name_stays() {
    assert_becomes(
        "gather --scaled 10_000 --threshold-bp=5_0 -o 1_0",
        "gather --scaled=10000 --threshold-bp=50 -o 1_0",
    );
    assert_eq!(rewritten(&["search", "-k", " 21"]), ["search", "-k=21"]);
}

#[test]
fn a_scaled_of_zero_is_none() {
    assert_becomes("gather --scaled 0 -n 0 --scaled=0.0", "gather -n 0");
}

fn spellings(argument: &clap::Arg) -> Vec<String> {
    let aliases = argument.get_all_aliases().unwrap_or_default();
    let short_aliases = argument.get_all_short_aliases().unwrap_or_default();
    let long = argument.get_long().into_iter().chain(aliases);
    let short = argument.get_short().into_iter().chain(short_aliases);
    long.map(|name| format!("--{name}"))
        .chain(short.map(|letter| format!("-{letter}")))
        .collect()
}

/// Where our command and its subcommands take flags otherwise than sourmash's do.
fn add_faults(theirs: Command, ours: &clap::Command, faults: &mut Vec<String>) {
    let name = ours.get_bin_name().unwrap_or_default();
    let argument = |spelling: &str| {
        ours.get_arguments()
            .find(|argument| spellings(argument).iter().any(|own| own == spelling))
    };
    for flag in theirs.flags() {
        match argument(flag.spelling) {
            None => faults.push(format!("{name} lacks {}", flag.spelling)),
            Some(own) if flag.takes_one_value() && !own.get_action().takes_values() => {
                faults.push(format!("{name} {} takes no value", flag.spelling));
            }
            Some(_) => {}
        }
    }
    for own in ours.get_arguments() {
        for spelling in spellings(own) {
            if let Some(flag) = theirs.flag(&spelling)
                && argument(flag.spelling).is_some_and(|other| other != own)
            {
                faults.push(format!("{name} {spelling} is short for {}", flag.spelling));
            }
        }
    }
    for subcommand in theirs.subcommands() {
        for word in subcommand.names() {
            if let Some(own) = ours.find_subcommand(word) {
                add_faults(subcommand, own, faults);
            }
        }
    }
}

#[test]
fn every_flag_of_sourmash_is_ours_and_no_new_one_abbreviates_another() {
    let mut program = definition();
    program.build();
    let mut faults = Vec::new();
    add_faults(Command::program(), &program, &mut faults);
    // These were released with another meaning. `index -d` is sourmash's when a number follows.
    let released = [
        "lauter index -d takes no value",
        "lauter multigather --force is short for --force-allow-overwrite-output",
        "lauter plot --output is short for --output-dir",
    ];
    assert_eq!(faults, released);
}
