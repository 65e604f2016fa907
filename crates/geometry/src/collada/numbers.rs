//! Reads the lists of numbers that make up most of a COLLADA file.

use std::str::FromStr;

use amlx_text::quoted;
use amlx_xml::{Piece, Reader};

use super::Stop;
use crate::budget::Budget;

/// No number is longer than this, so no more of a word is kept.
const LONGEST_WORD: usize = 400;

/// The numbers in the text of an element.
#[derive(Default)]
pub(super) struct Numbers<T> {
    /// The numbers before the first word that is none.
    pub values: Vec<T>,
    pub bad_word: Option<String>,
}

impl<T: FromStr + Default> Numbers<T> {
    /// Reads the text up to the next tag. Adds the memory that the numbers take to `spent`.
    pub fn read(reader: &mut Reader, budget: &Budget, spent: &mut usize) -> Result<Self, Stop> {
        let mut numbers = Self::default();
        // The text comes in pieces, which may end within a word.
        let mut unfinished = String::new();
        let mut within_budget = Ok(());
        reader.read_pieces(&mut |piece| {
            if let Piece::Text(text) = piece
                && within_budget.is_ok()
            {
                let before = size_of_val(&numbers.values[..]);
                numbers.take_piece(text, &mut unfinished);
                let added = size_of_val(&numbers.values[..]) - before;
                *spent += added;
                within_budget = budget.spend(added);
            }
            Ok(())
        })?;
        within_budget?;
        numbers.take_words(&unfinished);
        Ok(numbers)
    }

    fn take_piece(&mut self, text: &str, unfinished: &mut String) {
        let is_space = |byte: u8| byte.is_ascii_whitespace();
        let first_space = text.bytes().position(is_space).unwrap_or(text.len());
        if unfinished.len() <= LONGEST_WORD {
            unfinished.push_str(&text[..first_space]);
        }
        let Some(last_space) = text.bytes().rposition(is_space) else { return };
        self.take_words(unfinished);
        self.take_words(&text[first_space..last_space]);
        unfinished.clear();
        unfinished.push_str(&text[last_space + 1..]);
    }

    fn take_words(&mut self, text: &str) {
        if self.bad_word.is_some() {
            return;
        }
        for word in text.split_ascii_whitespace() {
            match word.parse() {
                Ok(number) if word.len() <= LONGEST_WORD => self.values.push(number),
                _ => return self.bad_word = Some(word.to_owned()),
            }
        }
    }
}

/// Tells why a word is not the `expected` kind of number.
pub(super) fn describe_bad_word(word: &str, expected: &str) -> String {
    let has_decimal_comma = word.replacen(',', ".", 1).parse::<f64>().is_ok() && word.contains(',');
    let hint = if has_decimal_comma { "; it has a decimal comma" } else { "" };
    format!("{} is not {expected}{hint}", quoted(word))
}

/// Reads a short list of finite numbers, such as a matrix or a colour.
pub(super) fn short_list(text: &str) -> Result<Vec<f64>, String> {
    let parse = |word: &str| match word.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(describe_bad_word(word, "a number")),
    };
    text.split_ascii_whitespace().map(parse).collect()
}
