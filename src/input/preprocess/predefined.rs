//! The macros that `cpp` defines by itself.

/// Every `cpp` defines these as 1.
pub(super) const STANDARD: [&str; 2] = ["__STDC__", "__STDC_HOSTED__"];

/// How the other names start, behind their two underscores.
const FAMILIES: &str = "APPLE ARM_ARCH ATOMIC BASE_FILE BIGGEST BYTE_ORDER CHAR COUNTER CYGWIN DATE__ DBL DEC DECIMAL ELF \
    FILE__ FILE_NAME FINITE_MATH FLOAT_WORD FLT FXSR FreeBSD GCC GNUC GXX HAVE_SPECULATION INCLUDE_LEVEL INT INTMAX INTPTR \
    LDBL LINE__ LONG LP64 MACH MINGW MMX NO_INLINE ORDER_BIG ORDER_LITTLE ORDER_PDP PIC PIE PRAGMA PTRDIFF REGISTER_PREFIX \
    SCHAR SEG SHRT SIG_ATOMIC SIZE_MAX SIZE_TYPE SIZE_WIDTH SIZEOF SSE STDC TIME__ TIMESTAMP UINT UINTMAX UINTPTR \
    USER_LABEL VERSION WCHAR WINT aarch amd arm clang code_model gnu has i386 k8 linux llvm pic pie unix x86";

/// Whether `cpp` may define `name`, depending on the compiler, the machine or the place.
pub(super) fn varies(name: &str) -> bool {
    let is_guard = ["_H", "_h", "_SMV", "_INCLUDED"].iter().any(|end| name.trim_end_matches('_').ends_with(end));
    let is_of = |family: &str| {
        let rest = name.strip_prefix("__").and_then(|name| name.strip_prefix(family));
        rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    matches!(name, "linux" | "unix" | "_LP64" | "_WIN32" | "_WIN64" | "_STDC_PREDEF_H")
        || !is_guard && FAMILIES.split(' ').any(is_of)
}
