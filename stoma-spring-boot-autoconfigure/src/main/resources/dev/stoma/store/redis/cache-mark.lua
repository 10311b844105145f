return whole(microseconds())
