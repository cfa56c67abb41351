//! Square matrices in NumPy's file format. They are written as `f64`, and read from any real type.

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy pads a header to a multiple of 64 bytes, and ours needs two of those.
const HEADER_SIZE: usize = 128;
/// The magic number, and two bytes each for the version and the length of the header's text.
const PREFIX: usize = MAGIC.len() + 4;

fn description(size: usize) -> String {
    format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({size}, {size}), }}")
}

/// What precedes the rows of little-endian values.
pub(crate) fn header(size: usize) -> Vec<u8> {
    let width = HEADER_SIZE - PREFIX - "\n".len();
    let text = format!("{:width$}\n", description(size));
    [
        MAGIC,
        &[1, 0],
        &(text.len() as u16).to_le_bytes(),
        text.as_bytes(),
    ]
    .concat()
}

/// The number of rows, and the values row by row.
pub(crate) fn parse(bytes: &[u8]) -> Result<(usize, Vec<f64>), String> {
    let (header, data) =
        split(bytes).ok_or("the NumPy header is cut off, or is of an unknown version")?;
    let header = String::from_utf8_lossy(header);
    let header = header.trim_end();
    let element = Element::of(header)
        .ok_or_else(|| format!("the NumPy array does not hold real numbers: {header}"))?;
    let size =
        side(header).ok_or_else(|| format!("the NumPy array is not a square matrix: {header}"))?;
    let expected_bytes = size
        .checked_mul(size)
        .and_then(|count| count.checked_mul(element.width));
    if expected_bytes != Some(data.len()) {
        return Err(format!(
            "this is not a whole square matrix: {} bytes follow the header {header}",
            data.len()
        ));
    }
    let is_by_column =
        field(header, "fortran_order").is_some_and(|value| value.starts_with("True"));
    let value = |index: usize| {
        let stored = if is_by_column {
            index % size * size + index / size
        } else {
            index
        };
        element.decode(&data[stored * element.width..][..element.width])
    };
    Ok((size, (0..size * size).map(value).collect()))
}

/// The header, which is the text of a Python dictionary, and the data.
fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    // After the version comes the header's length: two bytes in version 1, and four in later ones.
    match bytes.strip_prefix(MAGIC)? {
        [1, 0, a, b, rest @ ..] => rest.split_at_checked(u16::from_le_bytes([*a, *b]).into()),
        [2 | 3, 0, a, b, c, d, rest @ ..] => {
            rest.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)
        }
        _ => None,
    }
}

/// The header from the value of `key` on.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let (_, after_key) = header.split_once(key)?;
    let (_, value) = after_key.split_once(':')?;
    Some(value.trim_start())
}

/// The number of rows, if the array has two equal dimensions.
fn side(header: &str) -> Option<usize> {
    let (shape, _) = field(header, "shape")?.strip_prefix('(')?.split_once(')')?;
    let (rows, columns) = shape.trim_end_matches([',', ' ']).split_once(',')?;
    rows.trim()
        .parse()
        .ok()
        .filter(|_| rows.trim() == columns.trim())
}

#[derive(Clone, Copy)]
enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// How one value is stored.
struct Element {
    kind: Kind,
    /// In bytes.
    width: usize,
    is_big_endian: bool,
}

impl Element {
    /// NumPy writes a type as its byte order, kind and width, such as `<f8`.
    fn of(header: &str) -> Option<Self> {
        let name = field(header, "descr")?
            .strip_prefix(['\'', '"'])?
            .split(['\'', '"'])
            .next()?;
        let [order @ (b'<' | b'>' | b'|'), kind, width] = *name.as_bytes() else {
            return None;
        };
        let kind = match (kind, width) {
            (b'f', b'2' | b'4' | b'8') => Kind::Float,
            (b'i', b'1' | b'2' | b'4' | b'8') => Kind::Signed,
            (b'u', b'1' | b'2' | b'4' | b'8') | (b'b', b'1') => Kind::Unsigned,
            _ => return None,
        };
        Some(Self {
            kind,
            width: usize::from(width - b'0'),
            is_big_endian: order == b'>',
        })
    }

    fn decode(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        };
        let unused_bits = 64 - 8 * self.width;
        match (self.kind, self.width) {
            (Kind::Float, 2) => from_half(bits as u16),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            // Shifting up and back down spreads the sign over the unused bits.
            (Kind::Signed, _) => ((bits << unused_bits).cast_signed() >> unused_bits) as f64,
            (Kind::Unsigned, _) => bits as f64,
        }
    }
}

/// IEEE 754's binary16: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction.
fn from_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
        let text = format!(
            "{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': {shape}, }}  \n"
        );
        [
            MAGIC,
            &[2, 0],
            &(text.len() as u32).to_le_bytes(),
            text.as_bytes(),
            data,
        ]
        .concat()
    }

    #[test]
    fn every_real_type_is_read_in_either_byte_order() {
        for (descr, data, value) in [
            ("<f8", &0.1f64.to_le_bytes()[..], 0.1),
            (">f8", &0.1f64.to_be_bytes(), 0.1),
            ("<f4", &0.75f32.to_le_bytes(), 0.75),
            (">f2", &[0x35, 0x55], 0.333251953125),
            ("<f2", &[1, 0x80], -1.0 / 16_777_216.0),
            (">i4", &(-3i32).to_be_bytes(), -3.0),
            ("<i8", &7i64.to_le_bytes(), 7.0),
            ("|u1", &[200], 200.0),
            ("|b1", &[1], 1.0),
        ] {
            assert_eq!(
                parse(&file(descr, "False", "(1, 1)", data)),
                Ok((1, vec![value])),
                "{descr}"
            );
        }
    }

    #[test]
    fn fortran_order_is_column_by_column() {
        assert_eq!(
            parse(&file("|u1", "True", "(2, 2)", &[1, 2, 3, 4])),
            Ok((2, vec![1.0, 3.0, 2.0, 4.0]))
        );
    }

    #[test]
    fn other_arrays_are_refused_with_the_cause() {
        for (descr, shape, cause) in [
            ("<c8", "(1, 1)", "real numbers"),
            ("|O", "(2, 2)", "real numbers"),
            ("|u1", "(4,)", "not a square"),
            ("|u1", "(1, 4)", "not a square"),
            ("|u1", "(2, 2, 1)", "not a square"),
            ("|u1", "(3, 3)", "4 bytes follow"),
            ("<f8", "(4294967296, 4294967296)", "square"),
        ] {
            assert!(
                parse(&file(descr, "False", shape, &[0; 4]))
                    .unwrap_err()
                    .contains(cause),
                "{descr} {shape}"
            );
        }
    }
}
