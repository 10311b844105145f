package dev.stoma.policy.transform;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.Body;
import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.internal.policy.jsonstream.ElementEdits;
import dev.stoma.internal.policy.jsonstream.JsonStreamHandler;
import dev.stoma.internal.support.body.JsonElements;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * Edits the elements of a JSON array, or the lines of NDJSON, while a 2xx response
 * streams. It holds one element at a time; see {@link Body#editJsonElements}.
 */
@WithoutMdc
public final class JsonStream extends PolicySpec {

	/** The JSON Pointer of the array, such as /data/items. Empty for the root. */
	private String array = "";

	/** Which elements stay; reads 'item'. */
	@Reads({ Reads.RESPONSE, ElementEdits.ITEM })
	private @Nullable Condition keep;

	/** New names by old name, for the top-level fields of each element. */
	private Map<String, String> rename = new LinkedHashMap<>();

	/** Templates by field name, set after renaming; they read 'item'. */
	@Reads({ Reads.RESPONSE, ElementEdits.ITEM })
	private Map<String, Template> set = new LinkedHashMap<>();

	/** Fields that are then removed. */
	private List<String> remove = List.of();

	/** Last, maps each element that is not null to another, or to null to drop it. */
	private @Nullable Function<Object, ? extends @Nullable Object> mapperBean;

	/** The largest element. A larger one aborts the response. */
	private DataSize maxElementSize = DataSize.ofMegabytes(1);

	private JsonStream() {
		super("json-stream", Priority.RESPONSE_TRANSFORM);
	}

	/** A policy that changes no element yet. */
	public static JsonStream create() {
		return new JsonStream();
	}

	/** Sets the JSON Pointer of the array, such as {@code /data/items}. */
	public JsonStream array(String pointer) {
		this.array = pointer;
		return this;
	}

	/** Keeps only the elements for which a condition over {@code item} holds. */
	public JsonStream keep(String condition) {
		this.keep = Condition.of(condition, Reads.RESPONSE, ElementEdits.ITEM);
		return this;
	}

	/** Renames a top-level field of each element. */
	public JsonStream rename(String from, String to) {
		this.rename.put(from, to);
		return this;
	}

	/** Sets a top-level field of each element from a template over {@code item}. */
	public JsonStream set(String field, Object template) {
		this.set.put(field, Template.of(template, Reads.RESPONSE, ElementEdits.ITEM));
		return this;
	}

	/** Sets the top-level fields to remove from each element. */
	public JsonStream remove(String... fields) {
		this.remove = List.of(fields);
		return this;
	}

	/**
	 * Last, maps each element that is not null to another, or to null to drop it. The
	 * mapper may change its argument, and must not block.
	 */
	public JsonStream mapper(Function<Object, ? extends @Nullable Object> mapper) {
		this.mapperBean = mapper;
		return this;
	}

	/** Sets the largest element. */
	public JsonStream maxElementSize(DataSize size) {
		this.maxElementSize = size;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String pointer = this.array;
		context.check(JsonElements.isPointer(pointer), "array", "'" + pointer
				+ "' is not the JSON Pointer of an array, such as /data/items. Leave it out for the root");
		DataSize limit = OptionChecks.bufferSize(context::check, "max-element-size", this.maxElementSize);
		ElementEdits edits = new ElementEdits(this.keep, new LinkedHashMap<>(this.rename),
				new LinkedHashMap<>(this.set), List.copyOf(this.remove), this.mapperBean);
		Set<String> read = new HashSet<>((this.keep != null) ? this.keep.names() : Set.of());
		this.set.values().forEach((template) -> read.addAll(template.names()));
		boolean readsRequest = !Set.of(ElementEdits.ITEM, "status", "responseHeader").containsAll(read);
		boolean varies = readsRequest || this.mapperBean != null;
		Redactor policy = new JsonStreamHandler(pointer, limit, edits, varies);
		return readsRequest ? ResponseEditing.warningInsideCache(policy, read.stream()) : policy;
	}

}
