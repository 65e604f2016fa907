//! Tests of reading the content between tags in pieces.

use std::io::BufReader;

use amlx_xml::{Event, Limits, Piece, Reader};

#[test]
fn text_and_markup_are_the_same_wherever_a_chunk_ends() {
    let padding = " ".repeat(600);
    let document = format!(
        "<?xml version='1.0'?><a{padding}> x\r\ny\r&#13;]<![CDATA[\r\n1\r\n2\r\n]]><!--\r\nc\r\n--><b/></a><?p q?>"
    );
    for capacity in 1..20 {
        let mut source = BufReader::with_capacity(capacity, document.as_bytes());
        let mut reader = Reader::new(&mut source, "a.xml", Limits::default()).unwrap();
        let mut text = String::new();
        let mut markup = String::new();
        let mut take = |piece: Piece| {
            match piece {
                Piece::Text(more) => text += more,
                Piece::Markup(more) => markup += more,
            }
            Ok(())
        };
        loop {
            reader.read_pieces(&mut take).unwrap();
            if reader.advance().unwrap() == Event::Finished {
                break;
            }
        }
        assert_eq!(text, " x\ny\n\r]\n1\n2\n");
        assert_eq!(markup, "<!--\nc\n--><?p q?>");
    }
}
