package dev.stoma.spi;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

import dev.stoma.Template;

/**
 * Marks an option that says what the policy sets on the request. From it the gateway
 * learns which headers tell an upstream who is calling, even while the policy is disabled
 * or dropped, and keeps a client's own from that upstream on every route.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Sets {

	/** What the option holds. */
	Kind value();

	/** The forms that such an option can have. */
	enum Kind {

		/**
		 * Headers that always say who is calling: one name, a map whose values are the
		 * names, or {@link Template templates} by name.
		 */
		IDENTITY_HEADERS,

		/** Templates by header name. Those that read the caller are identity headers. */
		HEADERS,

		/** New header names by old name. */
		RENAMED_HEADERS,

		/** Templates by query parameter. */
		QUERY

	}

}
