//! What `tax` does with faulty files, as lauter and as sourmash. Its numbers are checked against peers.

use crate::shell::Shell;

#[test]
fn a_surplus_cell_in_a_lineage_gets_a_warning_with_its_line() {
    let shell = Shell::new();
    shell.run("sed '3s/$/,surplus/' $lineages > surplus.csv");
    shell.says(
        0,
        "lauter tax prepare -t surplus.csv -F csv -o a.csv",
        &["surplus.csv: line 3", "ignored"],
    );
    shell.run("lauter tax prepare -t $lineages -F csv -o b.csv; cmp a.csv b.csv");
}

#[test]
fn force_skips_a_faulty_taxonomy_whole_but_needs_one_that_is_sound() {
    let shell = Shell::new();
    shell.write("sound.csv", "ident,lineage\na,d__A\n");
    shell.write("faulty.csv", "ident,lineage\na,d__B\n,d__C\n");
    let prepare = "lauter tax prepare -F csv -o out.csv --force -t";
    shell.refuses(
        1,
        &format!("{prepare} faulty.csv"),
        &["none of the taxonomies"],
    );
    shell.says(
        0,
        &format!("{prepare} sound.csv faulty.csv"),
        &["skipped: faulty.csv"],
    );
    assert_eq!(shell.column("out.csv", "superkingdom"), ["d__A"]);
}

#[test]
fn a_taxon_that_has_none_of_the_sample_gets_no_row() {
    let shell = Shell::new();
    shell.write("t.csv", "ident,lineage\na,d__A\nb,d__B\n");
    shell.write(
        "g.csv",
        "query_name,query_md5,query_filename,query_bp,ksize,scaled,name,f_unique_to_query,f_unique_weighted,unique_intersect_bp\n\
         q,m,f,9000,31,1000,a,1,1,9000\nq,m,f,9000,31,1000,b,0,0,0\n",
    );
    shell.run("lauter tax metagenome -g g.csv -t t.csv > out.csv");
    assert_eq!(shell.column("out.csv", "lineage"), ["d__A"]);
}

/// sourmash 4.9.4 fails on each of these.
#[test]
fn under_the_name_sourmash_it_stops_where_sourmash_does() {
    let shell = Shell::new();
    shell.write("other.csv", "ident,lineage\nx,d__X\n");
    shell.run(
        r#"ln -s "$(command -v lauter)" sourmash
           touch empty.csv; head -1 $gathered > header.csv; cp $gathered copy.csv
           sed 1s/total_weighted_hashes/other/ $gathered > old.csv
           lauter gather $mock $bacteria --threshold-bp 0 --ignore-abundance -o flat.csv"#,
    );
    for (arguments, cause) in [
        ("metagenome -g empty.csv -t $lineages", "empty"),
        ("genome -g header.csv -t $lineages", "no matches"),
        ("genome -g $gathered copy.csv -t $lineages -f", "is also in"),
        (
            "metagenome -g flat.csv -t $lineages --use-abundances",
            "no abundances",
        ),
        (
            "metagenome -g old.csv -t $lineages -F kreport",
            "total_weighted_hashes",
        ),
        (
            "metagenome -g $gathered -t other.csv -r strain",
            "no names at the rank strain",
        ),
        ("metagenome -g $gathered -t other.csv", "no match of `mock`"),
        (
            "genome -g $gathered -t other.csv",
            "no genome could be classified",
        ),
        ("annotate -g $gathered -t other.csv", "no row has a lineage"),
    ] {
        shell.refuses(1, &format!("./sourmash tax {arguments}"), &[cause]);
        shell.run(&format!("lauter tax {arguments}"));
    }
}
