package dev.stoma.internal.admin;

import java.util.Collections;
import java.util.List;

import dev.stoma.Identity;

/** The options of one {@code admin-api}. */
public record AdminSettings(List<String> writeRoles, AllowedUpstreams allowedUpstreams) {

	public boolean isWritable() {
		return !this.writeRoles.isEmpty();
	}

	public boolean mayWrite(Identity caller) {
		return !Collections.disjoint(this.writeRoles, caller.roles());
	}

}
