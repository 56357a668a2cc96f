//! The types that data may come in.

/// Any built-in integer or float type, or `bool`. Integers beyond 2⁵³ are rounded.
pub trait Number: Copy {
    /// The nearest 64-bit float.
    fn to_f64(self) -> f64;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Number for $number {
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

numbers!(f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Number for bool {
    fn to_f64(self) -> f64 {
        self.into()
    }
}
