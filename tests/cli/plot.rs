//! The pictures of `plot`. The order of rows under the name sourmash is checked against peers.

use crate::shell::Shell;

#[test]
fn each_picture_is_written_in_the_format_that_its_name_promises() {
    let shell = Shell::new();
    shell.write("m.csv", "<b>λ & ж,b\n1,0.5\n0.5,1\n");
    shell.run(
        "lauter plot m.csv; lauter plot m.csv --pdf --output-dir new
         lauter plot m.csv -o one.png; lauter plot m.csv -o one.pdf",
    );
    for subject in ["matrix", "dendro", "hist"] {
        assert!(
            shell
                .bytes(&format!("m.csv.{subject}.png"))
                .starts_with(b"\x89PNG")
        );
        assert!(
            shell
                .bytes(&format!("new/m.csv.{subject}.pdf"))
                .starts_with(b"%PDF")
        );
    }
    assert!(shell.bytes("one.png") == shell.bytes("m.csv.matrix.png"));
    assert!(shell.bytes("one.pdf") == shell.bytes("new/m.csv.matrix.pdf"));
    assert!(
        shell
            .text("m.csv.matrix.svg")
            .contains(">&lt;b&gt;λ &amp; ж<")
    );
    shell.refuses(2, "lauter plot m.csv -o one.jpg", &["misnamed"]);
}

#[test]
fn a_letter_that_the_font_lacks_is_named() {
    let shell = Shell::new();
    shell.write("m.csv", "大腸菌\n1\n");
    shell.says(0, "lauter plot m.csv", &["`大`", "boxes"]);
}

#[test]
fn force_scales_values_that_are_not_fractions() {
    let shell = Shell::new();
    shell.write("m.csv", "a,b\n3,-1\n0,3\n");
    shell.refuses(1, "lauter plot m.csv", &["row 1, column 2"]);
    shell.run("lauter plot m.csv --force --vmin -1 -o m.svg --csv scaled.csv");
    assert_eq!(shell.numbers("scaled.csv", "a"), [1.0, 0.25]);
    assert!(shell.text("m.svg").contains(">-1.000<"));
}

#[test]
fn a_matrix_with_too_many_rows_can_be_subsampled() {
    let shell = Shell::new();
    let labels: Vec<_> = (0..2001).map(|row| format!("s{row}")).collect();
    let row = format!("{}1\n", "1,".repeat(2000));
    shell.write(
        "m.csv",
        format!("{}\n{}", labels.join(","), row.repeat(2001)),
    );
    shell.refuses(1, "lauter plot m.csv -o m.svg", &["2000 rows"]);
    shell.run("lauter plot m.csv --subsample 3 -o m.svg --csv three.csv");
    assert_eq!(shell.text("three.csv").lines().count(), 4);
}
