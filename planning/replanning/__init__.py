"""Planning again once some periods are over."""
