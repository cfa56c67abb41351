use super::{Batch, Keep, Parser, RecordEnd};
use crate::fuzzing::records as parse;

fn at_every_chunk_size(text: &str) -> impl Iterator<Item = Result<Vec<(String, String)>, String>> {
    (1..=text.len()).map(|size| parse(text.as_bytes(), size))
}

#[test]
fn ordinary_layouts_give_the_same_records() {
    let expected =
        [("a x", "ACGTAC"), ("b", ""), ("c", "GG TT")].map(|(n, s)| (n.to_owned(), s.to_owned()));
    for text in [
        ">a x\nACGTAC\n>b\n>c\nGG TT\n",
        "\u{feff}\n>a x \r\n ACG \r\n\r\nTAC\t\r\n>b\r\n\u{feff}>c\r\nGG TT",
        ">a x\rACG\rTAC\r>b\r>c\rGG TT\r",
        "@a x\nACGTAC\n+\n@IIIII\n\n\n@b\n\n+\n\n@c\nGG TT\n+c\n+IIII",
        "@a x\r\nACG\r\nTAC\r\n+\r\n@II\r\n@II\r\n@b\r\n+\r\n>c\r\nGG TT\r\n",
    ] {
        at_every_chunk_size(text)
            .for_each(|records| assert_eq!(records.unwrap(), expected, "{text:?}"));
    }
}

#[test]
fn damage_is_reported_at_the_same_place_whatever_the_chunk_size() {
    let good = "@a\nACGT\n+\nIIII\n".repeat(2);
    for (rest, cause) in [
        ("@c\n", "line 10, record 3 (`c`): the file ends within"),
        (
            "@c\nACGT\n+\nII",
            "line 12, record 3 (`c`): the file ends within",
        ),
        ("ACGT\n+\nIIII\n", "line 9, after record 2"),
        (
            "@c\nACGT\nIIII\n@d\n",
            "line 12, record 3 (`c`): a new record starts before",
        ),
        (
            "@c\nACGT\n+\nIIIII\n",
            "line 12, record 3 (`c`): the quality values do not number 4",
        ),
        ("@c\nACGT\n+\n@d\nACGT\n+\nIIII\n", "line 13, record 3"),
        (
            "@c\nACGT\n+\nII\n@d\n",
            "line 14, record 3 (`c`): too few quality values",
        ),
        (">c\nAC\0\0\0", "line 10, record 3 (`c`): a zero byte"),
    ] {
        for outcome in at_every_chunk_size(&format!("{good}{rest}")) {
            assert!(
                outcome.as_ref().unwrap_err().starts_with(cause),
                "{rest:?}: {outcome:?}"
            );
        }
    }
}

#[test]
fn random_reads_parse_as_in_needletail() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = Vec::new();
    for n in 0..500 {
        let length = rng.usize(1..300);
        text.extend(format!("@r{n} lane 1\n").bytes());
        text.extend((0..length).map(|_| b"ACGTNacgt"[rng.usize(..9)]));
        text.extend(b"\n+\n");
        text.extend((0..length).map(|_| rng.u8(b'!'..=b'J')).chain([b'\n']));
    }
    let (mut oracle, mut expected) = (
        needletail::parse_fastx_reader(&text[..]).unwrap(),
        Vec::new(),
    );
    while let Some(record) = oracle.next() {
        let record = record.unwrap();
        let string = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        expected.push((string(record.id()), string(&record.seq())));
    }
    for size in [1, 7, 333, 4096, text.len()] {
        assert_eq!(parse(&text, size).unwrap(), expected);
    }
}

/// The text and the letters of each record, when they are kept whole.
fn verbatim(text: &str, size: usize) -> Vec<(String, String)> {
    let new_parser = || Parser::new(0, Keep::Records);
    let mut parser = new_parser();
    let mut batches: [Batch; 2] = Default::default();
    let mut records = Vec::new();
    let chunks = text.as_bytes().chunks(size).map(|chunk| (chunk, false));
    for (chunk, last) in chunks.chain([(&[][..], true)]) {
        let preview = new_parser().preview(chunk, &mut batches[1]);
        let filled = parser
            .feed_previewed(chunk, last, preview, &mut batches)
            .unwrap();
        for batch in &batches[..filled] {
            let mut start = RecordEnd::default();
            for &end in &batch.ends {
                let string = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
                let letters = string(&batch.letters[start.letters..end.letters - 1]);
                records.push((string(&batch.text[start.text..end.text]), letters));
                start = end;
            }
        }
    }
    records
}

#[test]
fn whole_records_keep_their_bytes_whatever_the_chunk_size() {
    for line_end in ["\n", "\r\n", "\r"] {
        let records = [
            ("@a x\nACGT\n+a x\nIIII\n", "ACGT"),
            ("@b\nAC\n+\n@I\n", "AC"),
            ("@c\nGG\n+\nII\n", "GG"),
            ("@d\nAC\nGT\n+\nII\nII\n", "ACGT"),
            (">e\nacg\n\nTTT\nA\n", "acgTTTA"),
            (">f\n", ""),
            ("@g\nT\n+\nI\n", "T"),
        ]
        .map(|(text, letters)| (text.replace('\n', line_end), letters.to_owned()));
        let whole: String = records.iter().map(|(text, _)| text.as_str()).collect();
        let untidy = format!("\u{feff}\n{}", whole.trim_end());
        for text in [whole, untidy] {
            for size in 1..=text.len() {
                assert_eq!(verbatim(&text, size), records, "{line_end:?}, {size}");
            }
        }
    }
}
