package dev.stoma.internal.management.state;

import java.util.HashSet;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.assembly.TableReport;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;

/**
 * Puts stored routes into the engine's tables. Its methods that change anything run only
 * while no other load can start.
 */
public final class RouteLoader {

	private final GatewayEngine engine;

	private final ListableBeanFactory beans;

	private final StoredState state;

	private @Nullable StoredRouteCompiler compiler;

	private volatile @Nullable ServedRoutes served;

	public RouteLoader(GatewayEngine engine, ListableBeanFactory beans, StoredState state) {
		this.engine = engine;
		this.beans = beans;
		this.state = state;
	}

	public ServedRoutes served() {
		ServedRoutes current = this.served;
		if (current == null) {
			throw new GatewayException(503, "not_started", "The gateway has not started");
		}
		return current;
	}

	/**
	 * Adds the stored routes to a load of the files.
	 * @param declared the table of the files alone, which this takes over
	 */
	public RouteTable load(GatewayModel model, RouteTable declared) {
		TableReport report = declared.report();
		Declarations declarations = Declarations.of(model);
		StoredRouteCompiler next = new StoredRouteCompiler(this.engine, this.beans, model, declarations,
				(report.admin() != null) ? report.admin().allowedUpstreams() : AllowedUpstreams.NONE);
		StoredRouteCompiler.Compiled compiled = new StoredRouteCompiler.Compiled(declared, Map.of());
		if (!this.state.routes().isEmpty()) {
			declared.release();
			compiled = next.compileAll(this.state.routes(), Map.of(), report.warnings());
		}
		ServedRoutes result = new ServedRoutes(compiled.table(), declarations,
				new HashSet<>(this.state.routes().keySet()), compiled.troubles());
		Runnable onServing = model.onServing;
		model.onServing = () -> {
			this.compiler = next;
			this.served = result;
			onServing.run();
		};
		return result.table();
	}

	/**
	 * Serves the stored routes as they are now, and as a restart would.
	 */
	void reload() {
		ServedRoutes current = this.served;
		if (this.compiler != null && current != null) {
			serve(this.compiler.compileAll(this.state.routes(), current.troubles(),
					current.table().report().warnings()));
		}
	}

	/**
	 * Checks the whole configuration with one route changed. Serve or release the result.
	 * @throws ConfigurationException listing every fault
	 */
	StoredRouteCompiler.Compiled prepare(StoredDocument change) {
		ServedRoutes current = served();
		return Objects.requireNonNull(this.compiler)
			.compileChange(this.state.routes(), change, current.troubles(), current.table().report().warnings());
	}

	void serve(StoredRouteCompiler.Compiled compiled) {
		ServedRoutes result = new ServedRoutes(compiled.table(), served().declarations(),
				new HashSet<>(this.state.routes().keySet()), compiled.troubles());
		this.engine.serve(compiled.table(), () -> this.served = result);
	}

}
