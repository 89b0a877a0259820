//! Two stages of work side by side.

/// Has `make` fill a piece, until it says that there is none, and `consume` each in turn. Under the
/// feature `parallel`, and if the work `is_long`, the next piece is made while this one is consumed.
pub(crate) fn overlap<T: Default + Send, E>(
    is_long: bool,
    mut make: impl FnMut(&mut T) -> bool + Send,
    mut consume: impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    let mut current = T::default();
    let mut has_piece = make(&mut current);
    #[cfg(feature = "parallel")]
    if is_long && rayon::current_num_threads() > 1 {
        let mut next = T::default();
        while has_piece {
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| has_piece = make(&mut next));
                consume(&current)
            })?;
            std::mem::swap(&mut current, &mut next);
        }
    }
    let _ = is_long;
    while has_piece {
        consume(&current)?;
        has_piece = make(&mut current);
    }
    Ok(())
}
