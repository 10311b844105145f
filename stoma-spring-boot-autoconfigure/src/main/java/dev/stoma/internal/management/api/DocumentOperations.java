package dev.stoma.internal.management.api;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.config.StoredBinder;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.consumers.Names;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.management.state.ConsumerCodec;
import dev.stoma.internal.management.state.Declarations;
import dev.stoma.internal.management.state.Editor;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.WriteRequest;
import dev.stoma.internal.management.state.WriteResult;
import dev.stoma.internal.management.views.DeclaredRouteViews;
import dev.stoma.internal.management.views.OptionViews;
import org.jspecify.annotations.Nullable;

/** Reading, storing and deleting one route, consumer or plan. */
record DocumentOperations(ManagedGateway gateway, Supplier<OptionViews> options) {

	List<Operation> operations() {
		List<Operation> operations = new ArrayList<>();
		for (DocumentKind kind : DocumentKind.values()) {
			String path = kind.text() + ((kind == DocumentKind.ROUTE) ? "s/{id}" : "s/{name}");
			operations.add(Operation.get(path, (call) -> read(kind, call)));
			operations.add(Operation.write("PUT", path, (call) -> put(kind, call), Call.DRY_RUN));
			operations.add(Operation.write("DELETE", path, (call) -> delete(kind, call), Call.DRY_RUN));
		}
		return operations;
	}

	private GatewayResponse read(DocumentKind kind, Call call) {
		String name = call.variable(0);
		Declared declared = declared(kind, name);
		if (declared != null) {
			return respond(call, declared.document).header("X-Stoma-Source", declared.source);
		}
		StoredDocument stored = this.gateway.state().find(kind, name);
		if (stored == null) {
			throw Call.notFound(kind.text(), name);
		}
		String body = Objects.requireNonNull(stored.body());
		GatewayResponse response = (kind == DocumentKind.CONSUMER)
				? respond(call, ConsumerCodec.read(name, body, 0).toDocument(false))
				: call.prefersYaml() ? Views.yaml(body) : respond(call, YamlDocument.parse(name, body).toPlain());
		return response.header("X-Stoma-Source", "stored").header("ETag", WriteRequest.entityTag(stored.revision()));
	}

	private static GatewayResponse respond(Call call, Object document) {
		return call.prefersYaml() ? Views.yaml(YamlDocument.write(document)) : GatewayResponse.json(document);
	}

	private @Nullable Declared declared(DocumentKind kind, String name) {
		ConsumerIndex index = this.gateway.directory().declared();
		if (kind == DocumentKind.ROUTE) {
			Declarations.DeclaredRoute route = this.gateway.served().declarations().routes().get(name);
			return (route != null)
					? new Declared(route.source(), new DeclaredRouteViews(this.options.get()).document(route.route()))
					: null;
		}
		if (kind == DocumentKind.PLAN) {
			UsagePlan plan = index.plans().get(name);
			return (plan != null) ? new Declared("file", plan.toDocument()) : null;
		}
		ApiConsumer consumer = index.consumer(name);
		if (consumer == null) {
			return null;
		}
		Map<String, Object> document = consumer.toDocument(false);
		// A variable may have put a secret there.
		document.computeIfPresent("metadata", (key, metadata) -> this.options.get().ofValue(key, metadata));
		return new Declared("file", document);
	}

	private GatewayResponse put(DocumentKind kind, Call call) {
		String name = writableName(kind, call);
		WriteRequest request = call.writeRequest();
		YamlDocument document = call.document(kind.place(name));
		WriteResult result = call.checked(document.name(),
				() -> this.gateway.editor().put(kind, name, document, request));
		return Views.written(call, result, (result.existed() || request.dryRun()) ? 200 : 201);
	}

	private GatewayResponse delete(DocumentKind kind, Call call) {
		String name = writableName(kind, call);
		WriteRequest request = call.writeRequest();
		call.checked(kind.place(name), () -> this.gateway.editor().delete(kind, name, request));
		return GatewayResponse.of(204);
	}

	private String writableName(DocumentKind kind, Call call) {
		String name = call.variable(0);
		if (kind == DocumentKind.ROUTE ? StoredBinder.isRouteId(name) : Names.isValid(name)) {
			return name;
		}
		throw (declared(kind, name) != null) ? Editor.declared(kind, name) : new GatewayException(400, "invalid_name",
				(kind == DocumentKind.ROUTE) ? StoredBinder.ID_RULE : Names.RULE);
	}

	private record Declared(String source, Object document) {
	}

}
