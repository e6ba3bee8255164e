//! Help for a mistyped name.

/// Names the candidate nearest to `given`, if one is near, and lists the candidates, if they are
/// few.
pub fn did_you_mean<S: AsRef<str>>(given: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let candidates: Vec<String> = candidates
        .into_iter()
        .map(|candidate| candidate.as_ref().to_owned())
        .collect();
    let given: String = given.to_lowercase().chars().take(64).collect();
    let distance = |candidate: &str| {
        let candidate: String = candidate.to_lowercase().chars().take(64).collect();
        let shorter = given.len().min(candidate.len());
        let edits = strsim::osa_distance(&given, &candidate);
        if shorter >= 3 && (given.contains(&candidate) || candidate.contains(&given)) {
            edits.min(2)
        } else {
            edits
        }
    };
    // Among equally near ones, the first letter is the least likely to be the mistake.
    let starts_otherwise =
        |candidate: &str| candidate.to_lowercase().chars().next() != given.chars().next();
    let nearest = candidates
        .iter()
        .min_by_key(|candidate| (distance(candidate), starts_otherwise(candidate)));
    let question = match nearest {
        Some(nearest) if distance(nearest) <= (given.len() / 2).clamp(1, 3) => {
            format!("did you mean `{nearest}`? ")
        }
        _ => String::new(),
    };
    let listed = &candidates[..candidates.len().min(40)];
    format!(
        "{question}{} one of: {}",
        if question.is_empty() { "use" } else { "Use" },
        listed.join(", ")
    )
}
