//! The macros that `cpp` defines by itself.

/// Every `cpp` defines these as 1.
pub(super) const STANDARD: [&str; 2] = ["__STDC__", "__STDC_HOSTED__"];

/// How the other names start, behind two underscores: those of any compiler, then those of this system and processor.
const FAMILIES: [&str; 3] = [
    "ATOMIC_ACQ_REL ATOMIC_ACQUIRE ATOMIC_CONSUME ATOMIC_HLE ATOMIC_RELAXED ATOMIC_RELEASE ATOMIC_SEQ_CST BASE_FILE \
    BFLT16 BIGGEST BITINT BYTE_ORDER CHAR_BIT CHAR_UNSIGNED CHAR16 CHAR32 COUNTER__ DATE__ DBL DEC_EVAL DEC32 DEC64 \
    DEC128 DECIMAL_DIG DECIMAL_BID FILE__ FILE_NAME FINITE_MATH FLOAT_WORD FLT GCC GNUC GXX HAVE_SPECULATION \
    INCLUDE_LEVEL INT_FAST INT_LEAST INT_MAX INT_WIDTH INT8 INT16 INT32 INT64 INTMAX INTPTR LDBL LINE__ LONG_LONG \
    LONG_MAX LONG_WIDTH LP64 NO_INLINE ORDER_BIG ORDER_LITTLE ORDER_PDP PIC__ PIE__ PRAGMA PTRDIFF REGISTER_PREFIX \
    SCHAR SHRT SIG_ATOMIC SIZE_MAX SIZE_TYPE SIZE_WIDTH SIZEOF STDC TIME__ TIMESTAMP UINT UINTMAX UINTPTR USER_LABEL \
    VERSION__ WCHAR WINT has_attribute has_builtin has_c_attribute has_cpp_attribute has_include pic__ pie__",
    match () {
        () if cfg!(windows) => "CYGWIN MINGW WIN32 WIN64 WINNT",
        () if cfg!(target_os = "linux") => "ELF gnu_linux linux unix",
        () => "APPLE ELF FreeBSD MACH clang llvm unix",
    },
    match () {
        () if cfg!(target_arch = "x86_64") => "FXSR MMX SEG_FS SEG_GS SSE amd64 code_model k8 x86_64",
        () => "AARCH ARM aarch64 arm i386",
    },
];

/// Whether a `cpp` on this machine may define `name`, depending on the compiler or the place.
pub(super) fn varies(name: &str) -> bool {
    let is_guard = ["_H", "_h", "_SMV", "_INCLUDED"].iter().any(|end| name.trim_end_matches('_').ends_with(end));
    let is_of = |family: &str| {
        let rest = name.strip_prefix("__").and_then(|name| name.strip_prefix(family));
        rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    let others = if cfg!(windows) { "WIN32 _WIN32 _WIN64" } else { "linux unix _LP64 _STDC_PREDEF_H" };
    others.split(' ').any(|other| other == name)
        || !is_guard && FAMILIES.iter().flat_map(|list| list.split(' ')).any(is_of)
}
