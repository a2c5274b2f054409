//! Topics of any installed message type. r2r has them only for the types that it was built with.
#![expect(unsafe_code, reason = "rcl is a C library")]

mod definition;
mod publishers;
mod subscription;

use std::ffi::CString;

use anyhow::{Context, bail};
use libloading::Library;
use r2r_rcl::*;

pub use definition::installed_type;
pub use publishers::{Id, Publishers};
pub use subscription::Subscription;

/// A node of its own, since r2r keeps its handles to itself. rcl holds pointers to what is boxed.
pub struct PlainNode {
    context: Box<rcl_context_t>,
    node: Box<rcl_node_t>,
}

fn checked(code: rcl_ret_t) -> anyhow::Result<()> {
    if code == RCL_RET_OK as rcl_ret_t {
        return Ok(());
    }
    // SAFETY: it clears this thread's error text, and takes nothing.
    unsafe { rcutils_reset_error() };
    Err(r2r::Error::from_rcl_error(code).into())
}

/// A bag or another node chooses the name, so it may be nothing but that of a package's type support.
fn type_support(type_name: &str) -> anyhow::Result<*const rosidl_message_type_support_t> {
    let is_word =
        |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let parts: Vec<_> = type_name.split('/').collect();
    let (package, folder, name) = match parts[..] {
        [package, folder, name] if parts.iter().all(is_word) => (package, folder, name),
        [package, name] if parts.iter().all(is_word) => (package, "msg", name),
        _ => bail!("`{}` is no name of a type", type_name.escape_debug()),
    };
    let symbol = format!("rosidl_typesupport_c__get_message_type_support_handle__{package}__{folder}__{name}");
    let absent = || format!("its type {type_name} is not installed");
    // SAFETY: rosidl generates this library and gives the function this signature. The library is never unloaded.
    unsafe {
        let library = Library::new(format!("lib{package}__rosidl_typesupport_c.so")).ok().with_context(absent)?;
        let library = Box::leak(Box::new(library));
        let handle = library.get::<extern "C" fn() -> *const rosidl_message_type_support_t>(symbol.as_bytes());
        Ok(handle.ok().with_context(absent)?())
    }
}

impl PlainNode {
    pub fn new(name: &str, namespace: &str, arguments: impl IntoIterator<Item = String>) -> anyhow::Result<Self> {
        let arguments = arguments.into_iter().map(CString::new).collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let (name, namespace) = (CString::new(name)?, CString::new(namespace)?);
        // SAFETY: each structure is zeroed as rcl asks before it is initialised, and rcl copies the texts.
        unsafe {
            let mut context = Box::new(rcl_get_zero_initialized_context());
            let mut options = rcl_get_zero_initialized_init_options();
            checked(rcl_init_options_init(&mut options, rcutils_get_default_allocator()))?;
            checked(rcl_init(pointers.len().try_into()?, pointers.as_ptr(), &options, &mut *context))?;
            checked(rcl_init_options_fini(&mut options))?;
            let mut node = Box::new(rcl_get_zero_initialized_node());
            let options = rcl_node_get_default_options();
            checked(rcl_node_init(&mut *node, name.as_ptr(), namespace.as_ptr(), &mut *context, &options))?;
            Ok(Self { context, node })
        }
    }
}

impl Drop for PlainNode {
    fn drop(&mut self) {
        // SAFETY: each was initialised, and is finished once, before what it depends on.
        unsafe {
            rcl_node_fini(&mut *self.node);
            rcl_shutdown(&mut *self.context);
            rcl_context_fini(&mut *self.context);
        }
    }
}
