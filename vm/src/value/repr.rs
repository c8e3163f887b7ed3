//! Values as text.

use std::fmt;

use super::{Str, Value, View};
use crate::{Fault, Limits, Meter};

impl Value {
    /// The value as a script would write it.
    pub fn repr(&self, meter: &mut Meter) -> Result<Str, Fault> {
        let mut writer = Writer { meter, text: Str::EMPTY };
        writer.value(self)?;
        Ok(writer.text)
    }

    /// `toString`: as [`Self::repr`], but strings and byte arrays are their own text.
    #[inline]
    pub fn to_text(&self, meter: &mut Meter) -> Result<Str, Fault> {
        match self.view() {
            View::Str(text) => Ok(text.clone()),
            View::Int(number) => Ok(number.into()),
            View::Bytes(bytes) => text_of_bytes(meter, bytes),
            _ => self.repr(meter),
        }
    }

    /// A short `repr` for messages.
    pub fn excerpt(&self) -> String {
        const SHOWN: usize = 60;
        let mut meter = Meter::new(Limits { steps: Some(SHOWN as u64), ..Limits::NONE });
        let mut writer = Writer { meter: &mut meter, text: Str::EMPTY };
        let whole = writer.value(self).is_ok() && writer.text.char_count() <= SHOWN;
        format!("{}{}", writer.text.slice(0..SHOWN), if whole { "" } else { "..." })
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.repr(&mut Meter::unlimited()).map_err(|_| fmt::Error)?)
    }
}

/// UTF-8 where the bytes are that, else one character for each.
fn text_of_bytes(meter: &mut Meter, bytes: &[u8]) -> Result<Str, Fault> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Str::build(meter, text),
        Err(_) => Str::build(meter, &bytes.iter().copied().map(char::from).collect::<String>()),
    }
}

struct Writer<'a> {
    meter: &'a mut Meter,
    text: Str,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) -> Result<(), Fault> {
        self.text.push_str(self.meter, text)
    }

    fn value(&mut self, value: &Value) -> Result<(), Fault> {
        match value.view() {
            View::Null => self.put("null"),
            View::Bool(flag) => self.put(if flag { "true" } else { "false" }),
            View::Int(number) => self.put(&Str::from(number)),
            View::Float(number) if number.is_nan() => self.put("nan"),
            View::Float(number) if number.fract() == 0.0 => self.put(&format!("{number}.0")),
            View::Float(number) => self.put(&number.to_string()),
            View::Str(text) => self.quoted(text),
            View::Object(handle) => self.put(&format!("object({:#x})", handle.0)),
            View::Function(name) => self.put(name.name()),
            View::Bytes(bytes) => {
                let text = text_of_bytes(self.meter, bytes)?;
                self.put("toChars(")?;
                self.quoted(&text)?;
                self.put(")")
            }
            View::Table(table) if table.is_empty() => self.put("([])"),
            View::VecInt(_) | View::VecStr(_) | View::Table(_) => self.collection(value),
        }
    }

    fn collection(&mut self, collection: &Value) -> Result<(), Fault> {
        let entries = collection.entries().into_iter().flat_map(|entries| entries.iter());
        let pairs = collection.as_table().into_iter().flat_map(|table| table.pairs());
        let all = entries.map(|entry| (None, entry)).chain(pairs.map(|(key, value)| (Some(key), value.clone())));
        self.put("{")?;
        for (position, (key, value)) in all.enumerate() {
            self.meter.charge(1)?;
            if position > 0 {
                self.put(", ")?;
            }
            if let Some(key) = key {
                self.value(key)?;
                self.put(": ")?;
            }
            self.value(&value)?;
        }
        self.put("}")
    }

    fn quoted(&mut self, text: &str) -> Result<(), Fault> {
        self.put("\"")?;
        for character in text.chars() {
            match character {
                '"' => self.put("\\\"")?,
                '\\' => self.put("\\\\")?,
                '\n' => self.put("\\n")?,
                '\r' => self.put("\\r")?,
                '\t' => self.put("\\t")?,
                control if control.is_control() => self.put(&format!("\\u{{{:x}}}", u32::from(control)))?,
                plain => self.text.append(self.meter, &plain.into())?,
            }
        }
        self.put("\"")
    }
}
