//! A subscription to any installed message type. It wakes nobody, so its owner must keep asking.

use std::cell::RefCell;
use std::ffi::CString;
use std::ptr::null_mut;
use std::rc::Rc;

use r2r::QosProfile;
use r2r_rcl::*;

use super::{PlainNode, checked, type_support};

pub struct Subscription {
    owner: Rc<RefCell<PlainNode>>,
    handle: rcl_subscription_t,
    buffer: rcl_serialized_message_t,
}

impl Subscription {
    pub fn new(owner: &Rc<RefCell<PlainNode>>, topic: &str, type_name: &str, qos: QosProfile) -> anyhow::Result<Self> {
        let (support, topic) = (type_support(type_name)?, CString::new(topic)?);
        // SAFETY: the node is initialised, and the type support lives for ever. A subscription may be moved.
        unsafe {
            let (mut handle, mut buffer) =
                (rcl_get_zero_initialized_subscription(), rcutils_get_zero_initialized_uint8_array());
            checked(rcutils_uint8_array_init(&mut buffer, 0, &rcutils_get_default_allocator()))?;
            let options = rcl_subscription_options_t { qos: qos.into(), ..rcl_subscription_get_default_options() };
            checked(rcl_subscription_init(&mut handle, &*owner.borrow().node, support, topic.as_ptr(), &options))?;
            Ok(Self { owner: owner.clone(), handle, buffer })
        }
    }

    pub fn take_cdr(&mut self) -> Option<Vec<u8>> {
        // SAFETY: both are initialised. The middleware grows the buffer, and says how much of it is filled.
        unsafe {
            checked(rcl_take_serialized_message(&self.handle, &mut self.buffer, null_mut(), null_mut())).ok()?;
            let rcl_serialized_message_t { buffer, buffer_length, .. } = self.buffer;
            (!buffer.is_null()).then(|| std::slice::from_raw_parts(buffer, buffer_length).to_vec())
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        // SAFETY: each was initialised, and is finished once, before the node.
        unsafe {
            rcl_subscription_fini(&mut self.handle, &mut *self.owner.borrow_mut().node);
            rcutils_uint8_array_fini(&mut self.buffer);
        }
    }
}
