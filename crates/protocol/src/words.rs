//! Wording that every layer shares.

/// "1 candidate", "2 candidates".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
