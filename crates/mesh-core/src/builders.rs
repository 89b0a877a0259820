/// Gives a struct of options a `with_*` method for each of the named fields.
///
/// A method takes whatever turns into its field's type, so an optional value needs no `Some`.
#[doc(hidden)]
#[macro_export]
macro_rules! builders {
    ($options:ty { $($method:ident $field:ident: $type:ty),+ $(,)? }) => {
        impl $options {
            $(
                #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
                #[must_use]
                pub fn $method(mut self, $field: impl Into<$type>) -> Self {
                    self.$field = $field.into();
                    self
                }
            )+
        }
    };
}
