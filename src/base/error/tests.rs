//! Damaged files go in through the public API, and their errors are read as data.

use std::io::Write;

use tempfile::NamedTempFile;

use super::{Error, ErrorKind};
use crate::base::compression::gzip;
use crate::base::io::zip_writer::{ZipEntry, ZipWriter};
use crate::{Collection, Sketcher, Taxonomy};

const READ: &str = "@r\nACGT\n+\nIIII\n";
const SIGNATURE: &str = r#"{"signatures":[{"ksize":21,"num":5,"mins":[1]}]}"#;

fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

fn sketching(file: &NamedTempFile) -> Error {
    let params = "k=3,scaled=1".parse().unwrap();
    Sketcher::new().sketch([file.path()], params).unwrap_err()
}

fn loading(file: &NamedTempFile) -> Error {
    let collection = Collection::open([file.path()]).unwrap();
    collection.signatures().unwrap_err()
}

#[test]
fn a_missing_file_has_a_path_and_no_place() {
    let error = Collection::open(["absent.zip"]).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert_eq!(error.path(), Some("absent.zip".as_ref()));
    assert_eq!(error.place(), None);
}

#[test]
fn a_bad_parameter_has_no_path() {
    let error = "k=0".parse::<crate::Params>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    assert_eq!(error.path(), None);
}

#[test]
fn a_bad_read_has_its_line_and_record() {
    let reads = file(format!("{READ}{READ}@r\nACGT\n+\nIIIII\n"));
    let error = sketching(&reads);
    assert_eq!(error.kind(), ErrorKind::Malformed);
    assert_eq!(error.path(), Some(reads.path()));
    assert_eq!(error.place().unwrap().line(), Some(12));
    assert_eq!(error.place().unwrap().record(), Some(3));
}

#[test]
fn a_read_that_stops_short_is_truncated() {
    let error = sketching(&file(format!("{READ}@r\nAC")));
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_eq!(error.place().unwrap().record(), Some(2));
}

#[test]
fn gzip_that_stops_short_is_truncated_at_its_last_byte() {
    let error = sketching(&file(&gzip::compress(READ.as_bytes())[..20]));
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_eq!(error.place().unwrap().byte(), Some(20));
}

#[test]
fn a_bad_row_has_its_line() {
    let table =
        file("ident,superkingdom,phylum,class,order,family,genus,species\n\nx,a,b,c,d,e,f,\"g\n");
    let error = Taxonomy::open(table.path()).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Malformed);
    assert_eq!(error.place().unwrap().line(), Some(3));
}

#[test]
fn a_bad_signature_has_its_number() {
    let error = loading(&file(format!("[{SIGNATURE},{{}}]")));
    assert_eq!(error.kind(), ErrorKind::Malformed);
    assert_eq!(error.place().unwrap().record(), Some(2));
}

#[test]
fn damage_in_a_zip_has_the_archive_as_its_path_and_the_member_in_its_place() {
    let json = &format!("[{SIGNATURE}]").into_bytes()[..30];
    let member = ZipEntry {
        name: "signatures/a.sig",
        stored: json,
        deflated: false,
        size: 30,
        crc32: crc32fast::hash(json),
    };
    let mut writer = ZipWriter::new(Vec::new());
    writer.add(member).unwrap();
    let archive = file(writer.finish().unwrap());

    let error = loading(&archive);
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_eq!(error.path(), Some(archive.path()));
    assert_eq!(error.place().unwrap().member(), Some("signatures/a.sig"));
    assert_eq!(error.place().unwrap().byte(), Some(30));
    assert!(error.to_string().contains("a.sig: the JSON stops short"));
}

#[cfg(not(feature = "sqlite"))]
#[test]
fn sqlite_files_are_refused_with_the_feature_that_is_missing() {
    let database = file("SQLite format 3\0");
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.sqldb");
    let signatures = Collection::open(["testdata/formats/v1.lauter"])
        .unwrap()
        .signatures()
        .unwrap();
    for error in [
        Collection::open([database.path()]).err().unwrap(),
        Taxonomy::open(database.path()).err().unwrap(),
        crate::save(&output, signatures).unwrap_err(),
    ] {
        assert!(error.to_string().contains("feature `sqlite`"), "{error}");
    }
    assert!(!output.exists());
}
