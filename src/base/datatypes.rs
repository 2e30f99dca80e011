//! XML Schema's datatypes.
