//! Cutting a failing script down to the lines that matter.

/// Drops blocks, bodies and lines for as long as the script still fails.
pub(super) fn reduce(script: &str, fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<_> = script.lines().collect();
    loop {
        let (before, mut start) = (lines.len(), 0);
        while start < lines.len() {
            let end = extent(&lines, start);
            let without = [&lines[..start], &lines[end..]].concat();
            let unwrapped = (end - start > 2 && lines[start].ends_with('{'))
                .then(|| [&lines[..start], &lines[start + 1..end - 1], &lines[end..]].concat());
            match [without].into_iter().chain(unwrapped).find(|fewer| fails(&fewer.join("\n"))) {
                Some(fewer) => lines = fewer,
                None => start += 1,
            }
        }
        if lines.len() == before {
            return lines.join("\n");
        }
    }
}

/// The end of the block, the statement with a body, or the plain line that begins at `start`.
fn extent(lines: &[&str], start: usize) -> usize {
    let mut depth = 0;
    let is_last = |position: &usize| {
        depth += i32::from(lines[*position].ends_with('{')) - i32::from(lines[*position].trim() == "}");
        if lines[start].starts_with('[') {
            lines.get(position + 1).is_none_or(|next| next.starts_with('['))
        } else {
            depth <= 0
        }
    };
    (start..lines.len()).find(is_last).map_or(lines.len(), |last| last + 1)
}
