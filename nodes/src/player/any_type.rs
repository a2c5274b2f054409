//! Publishers of any installed message type. r2r has them only for the types that it was built with.
#![expect(unsafe_code, reason = "rcl is a C library")]

use std::ffi::CString;
use std::ptr::null_mut;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use libloading::Library;
use r2r::QosProfile;
use r2r_rcl::*;

/// A node of its own, since r2r keeps its handles to itself. rcl holds pointers to what is boxed.
pub struct Publishers {
    context: Box<rcl_context_t>,
    node: Box<rcl_node_t>,
    publishers: Vec<rcl_publisher_t>,
}

#[derive(Clone, Copy)]
pub struct Id(usize);

fn checked(code: rcl_ret_t) -> anyhow::Result<()> {
    if code == RCL_RET_OK as rcl_ret_t {
        return Ok(());
    }
    // SAFETY: it clears this thread's error text, and takes nothing.
    unsafe { rcutils_reset_error() };
    Err(r2r::Error::from_rcl_error(code).into())
}

/// A bag chooses the name, so it may be nothing but that of a package's type support.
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

impl Publishers {
    /// It takes the process's ROS arguments, so that its topics can be remapped.
    pub fn new(node_name: &str) -> anyhow::Result<Self> {
        let arguments = std::env::args().map(CString::new).collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let name = CString::new(node_name)?;
        // SAFETY: each structure is zeroed as rcl asks before it is initialised, and rcl copies the texts.
        unsafe {
            let mut context = Box::new(rcl_get_zero_initialized_context());
            let mut options = rcl_get_zero_initialized_init_options();
            checked(rcl_init_options_init(&mut options, rcutils_get_default_allocator()))?;
            checked(rcl_init(pointers.len().try_into()?, pointers.as_ptr(), &options, &mut *context))?;
            checked(rcl_init_options_fini(&mut options))?;
            let mut node = Box::new(rcl_get_zero_initialized_node());
            let options = rcl_node_get_default_options();
            checked(rcl_node_init(&mut *node, name.as_ptr(), c"".as_ptr(), &mut *context, &options))?;
            Ok(Self { context, node, publishers: Vec::new() })
        }
    }

    pub fn add(&mut self, topic: &str, type_name: &str, qos: QosProfile) -> anyhow::Result<Id> {
        let (support, topic) = (type_support(type_name)?, CString::new(topic)?);
        // SAFETY: the node is initialised, and the type support lives for ever. A publisher may be moved.
        unsafe {
            let mut publisher = rcl_get_zero_initialized_publisher();
            let options = rcl_publisher_options_t { qos: qos.into(), ..rcl_publisher_get_default_options() };
            checked(rcl_publisher_init(&mut publisher, &*self.node, support, topic.as_ptr(), &options))?;
            self.publishers.push(publisher);
        }
        Ok(Id(self.publishers.len() - 1))
    }

    pub fn send(&self, Id(index): Id, cdr: &[u8]) -> anyhow::Result<()> {
        ensure!(cdr.len() >= 4, "it is too short to be CDR");
        // SAFETY: the bytes are only read, and only during the call.
        checked(unsafe {
            let (buffer, allocator) = (cdr.as_ptr().cast_mut(), rcutils_get_default_allocator());
            let message =
                rcl_serialized_message_t { buffer, buffer_length: cdr.len(), buffer_capacity: cdr.len(), allocator };
            rcl_publish_serialized_message(&self.publishers[index], &message, null_mut())
        })
    }

    /// Of all the topics together.
    pub fn subscriptions(&self) -> usize {
        let count = |publisher: &rcl_publisher_t| {
            let mut count = 0;
            // SAFETY: the publisher is initialised.
            checked(unsafe { rcl_publisher_get_subscription_count(publisher, &mut count) }).map_or(0, |()| count)
        };
        self.publishers.iter().map(count).sum()
    }

    /// Whether every reliable subscriber has all that was sent.
    pub fn await_delivery(&self, timeout: Duration) -> bool {
        // SAFETY: the publisher is initialised.
        let wait = |publisher: &rcl_publisher_t| unsafe {
            rcl_publisher_wait_for_all_acked(publisher, timeout.as_nanos() as i64)
        };
        self.publishers.iter().all(|publisher| checked(wait(publisher)).is_ok())
    }
}

impl Drop for Publishers {
    fn drop(&mut self) {
        // SAFETY: each was initialised, and is finished once, before what it depends on.
        unsafe {
            for publisher in &mut self.publishers {
                rcl_publisher_fini(publisher, &mut *self.node);
            }
            rcl_node_fini(&mut *self.node);
            rcl_shutdown(&mut *self.context);
            rcl_context_fini(&mut *self.context);
        }
    }
}
