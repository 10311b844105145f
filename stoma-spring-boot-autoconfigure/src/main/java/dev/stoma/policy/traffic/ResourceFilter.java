package dev.stoma.policy.traffic;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.resourcefilter.FieldPaths;
import dev.stoma.internal.policy.resourcefilter.JsonPruner;
import dev.stoma.internal.policy.resourcefilter.ResourceFilterHandler;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code resource-filter} policy: removes fields from JSON responses. Other types
 * stream through unread.
 */
@WithoutMdc
public final class ResourceFilter extends PolicySpec {

	/** Whether the fields are the ones to keep or the ones to remove. */
	private @Nullable Mode mode;

	/** Dotted paths, which pass through arrays. A * stands for any key. */
	private List<String> fields = List.of();

	/** The media types that are filtered. */
	private List<String> contentTypes = MediaTypes.JSON;

	/** The largest body, before and after decompression. */
	private DataSize maxBodySize = DataSize.ofMegabytes(5);

	private ResourceFilter() {
		super("resource-filter", Priority.RESPONSE_TRANSFORM);
	}

	/** Keeps only the fields at these dotted paths. */
	public static ResourceFilter allow(String... fields) {
		return of(Mode.ALLOW, fields);
	}

	/** Removes the fields at these dotted paths. */
	public static ResourceFilter deny(String... fields) {
		return of(Mode.DENY, fields);
	}

	private static ResourceFilter of(Mode mode, String... fields) {
		ResourceFilter filter = new ResourceFilter();
		filter.mode = mode;
		filter.fields = List.of(fields);
		return filter;
	}

	/** Sets the media types that are filtered. */
	public ResourceFilter contentTypes(String... types) {
		this.contentTypes = List.of(types);
		return this;
	}

	/** Sets the largest body, before and after decompression. */
	public ResourceFilter maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(this.mode != null, "mode", "Give allow to keep only the fields, or deny to remove them");
		context.check(!this.fields.isEmpty(), "fields", "List at least one field, such as user.password");
		this.fields.forEach((field) -> context.doubtUnless(!field.trim().startsWith("/"), "fields", "'" + field
				+ "' looks like a JSON Pointer. Write a dotted path, such as user.password, or \\/ for a slash in a key"));
		FieldPaths paths = new FieldPaths();
		this.fields.forEach((field) -> TrafficOptionChecks.attempt("fields", context, () -> paths.add(field.trim())));
		return new ResourceFilterHandler(new JsonPruner(paths, this.mode == Mode.ALLOW),
				new InspectedTypes(this.contentTypes, context),
				OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize));
	}

	private enum Mode {

		ALLOW, DENY

	}

}
