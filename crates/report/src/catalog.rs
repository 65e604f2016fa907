//! All rules and profiles that a front offers: those of `amlx`, and the profile of `amlx-geometry`.

use amlx::{CheckOptions, Profile, Rule};
use amlx_geometry::PROFILE as GEOMETRY;

/// The names of all profiles.
pub const PROFILES: &[&str] = &["conformance", "uafx", GEOMETRY.name()];

/// Returns every rule, with the rules of each profile together.
pub fn rules() -> impl Iterator<Item = Rule> {
    amlx::rules::all().chain(GEOMETRY.rules().iter().copied())
}

/// Returns the rule with this name.
pub fn find_rule(name: &str) -> Option<Rule> {
    rules().find(|rule| rule.name() == name)
}

/// Returns the name of the profile that a rule belongs to, or `None` for a rule that always applies.
pub fn profile_of(rule: Rule) -> Option<&'static str> {
    if GEOMETRY.rules().contains(&rule) {
        return Some(GEOMETRY.name());
    }
    Profile::of(rule).map(Profile::name)
}

/// Turns on the [profiles](PROFILES) with these names, and denies some rules. A denied rule applies even
/// if its profile is off.
pub fn with_profiles(options: CheckOptions, names: &[&str], denied: &[Rule]) -> CheckOptions {
    let profiles = Profile::ALL.iter().copied().filter(|profile| names.contains(&profile.name()));
    let options = options.profiles(profiles).deny_all(denied.iter().copied());
    if names.contains(&GEOMETRY.name()) {
        return options.extension(GEOMETRY);
    }
    if GEOMETRY.rules().iter().any(|rule| denied.contains(rule)) {
        return options.extension(GEOMETRY).allow_all(GEOMETRY.rules().iter().copied());
    }
    options
}

#[test]
fn every_profile_is_named() {
    assert!(rules().filter_map(profile_of).all(|name| PROFILES.contains(&name)));
}
