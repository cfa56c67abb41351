//! Pairs, plots and `suggest-scaled`. The measures themselves are checked against peers.

use crate::shell::Shell;

#[test]
fn pairs_are_the_cells_of_sourmashs_matrix_that_reach_the_threshold() {
    let shell = Shell::new();
    shell.run("lauter compare $bacteria --pairs pairs.csv --threshold 0.2");
    let matrix = shell.text("testdata/expected/compare/jaccard.csv");
    let above = matrix
        .lines()
        .skip(1)
        .enumerate()
        .flat_map(|(row, line)| line.split(',').skip(row + 1));
    let expected: Vec<_> = above
        .filter(|cell| cell.parse::<f64>().unwrap() >= 0.2)
        .collect();
    assert!(!expected.is_empty());
    assert_eq!(shell.column("pairs.csv", "similarity"), expected);
}

#[test]
fn an_unknown_ani_is_empty_in_pairs() {
    let shell = Shell::new();
    shell.run("lauter compare $viruses --scaled 500 --containment --ani --pairs pairs.csv");
    let identities = shell.column("pairs.csv", "ani");
    assert!(!identities.is_empty() && identities.iter().all(String::is_empty));
}

#[test]
fn a_plot_puts_strains_of_one_species_together_and_keeps_names_as_text() {
    let shell = Shell::new();
    shell.run(
        "lauter sig extract $bacteria --name COL | lauter sig rename - '<b>aureus & co' -o odd.sig
         lauter compare $bacteria odd.sig -o matrix --csv matrix.csv
         lauter plot matrix -o a.svg --csv ordered.csv
         lauter plot matrix.csv -o b.svg",
    );
    let ordered = shell.text("ordered.csv");
    let aureus: Vec<_> = ordered
        .lines()
        .next()
        .unwrap()
        .split(',')
        .map(|label| label.contains("aureus"))
        .collect();
    assert!(aureus.windows(4).any(|run| run == [true; 4]), "{ordered}");
    assert!(shell.text("a.svg").contains("&lt;b&gt;aureus &amp; co"));
    assert_eq!(shell.text("a.svg"), shell.text("b.svg"));
}

#[test]
fn suggested_fractions_are_those_of_hera_and_koslicki() {
    let shell = Shell::new();
    for (error, confidence, fraction) in [
        (0.07, 0.91, "0.5785"),
        (0.09, 0.99, "0.5331"),
        (0.1, 0.95, "0.3232"),
    ] {
        shell.run(&format!("lauter suggest-scaled --kmers 10000 --error {error} --confidence {confidence} > out.tsv"));
        assert_eq!(
            format!("{:.4}", shell.numbers("out.tsv", "fraction")[0]),
            fraction
        );
    }
    assert_eq!(shell.column("out.tsv", "scaled"), ["3"]);
}

#[test]
fn a_cosine_of_coarse_sketches_warns_once() {
    let shell = Shell::new();
    let warnings = |script| {
        shell
            .exits(0, script)
            .stderr
            .matches("suggest-scaled")
            .count()
    };
    assert_eq!(warnings("lauter compare $bacteria --metric cosine"), 1);
    assert_eq!(
        warnings(
            "lauter sketch dna -p scaled=10 testdata/bacteria/* -o - | lauter compare - --metric cosine"
        ),
        0
    );
}
