package dev.stoma.policy.transform;

import java.util.List;

import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.internal.policy.common.JsonBodyRules;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.spi.OptionChecks;

import org.springframework.util.unit.DataSize;

/**
 * The options of policies that read a whole JSON body.
 *
 * @param <S> the policy
 */
public abstract sealed class BodySpec<S extends BodySpec<S>> extends PolicySpec permits AssignContent, ValidationSpec {

	/** The media types that are read as JSON. */
	private List<String> contentTypes = MediaTypes.JSON;

	/** Whether request bodies of other types pass unread, rather than being refused. */
	private boolean allowOtherTypes;

	/** The largest body, before and after decompression. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	BodySpec(String type, int priority) {
		super(type, priority);
	}

	/** Sets the media types that are read as JSON. */
	public final S contentTypes(String... types) {
		this.contentTypes = List.of(types);
		return self();
	}

	/** Sets whether request bodies of other types pass unread. */
	public final S allowOtherTypes(boolean allow) {
		this.allowOtherTypes = allow;
		return self();
	}

	/** Sets the largest body, before and after decompression. */
	public final S maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return self();
	}

	final JsonBodyRules bodyRules(PolicyContext context) {
		return new JsonBodyRules(
				MediaTypes.of(this.contentTypes, (problem) -> context.check(false, "content-types", problem)),
				this.allowOtherTypes, OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize));
	}

	@SuppressWarnings("unchecked")
	final S self() {
		return (S) this;
	}

}
