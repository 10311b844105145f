package compatibility;

import java.io.File;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.Target;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiConstructor;
import japicmp.model.JApiParameter;

import org.springframework.core.ResolvableType;

/**
 * Compares two versions of the API. The arguments are the old sources, the old class path
 * and the new class path. Each class path starts with the jar to compare.
 */
public final class ApiCheck {

	private static final Pattern NOT_API = Pattern.compile("dev\\.stoma\\.(internal|autoconfigure|actuate)\\..*");

	/** Security rules name this class. Its members are not API. */
	private static final String ENDPOINT = "dev.stoma.actuate.StomaEndpoint";

	private static final Pattern TYPE_JAVADOC = Pattern.compile("(?ms)^/\\*\\*.*?\\*/");

	private static final Pattern MAY_GROW = Pattern
		.compile("Stoma (implements this interface|extends this class) and may add to it");

	private final Set<String> problems = new TreeSet<>();

	private final Path sources;

	private ApiCheck(Path sources) {
		this.sources = sources;
	}

	public static void main(String[] args) throws Exception {
		ApiCheck check = new ApiCheck(Path.of(args[0]));
		int types = check.compare(List.of(args[1].split(":")), List.of(args[2].split(":")));
		check.problems.forEach((problem) -> System.out.println("BROKEN " + problem));
		System.out.println(types + " types compared");
		System.exit((types > 0 && check.problems.isEmpty()) ? 0 : 1);
	}

	private int compare(List<String> oldPath, List<String> newPath) throws Exception {
		JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
		options.setAccessModifier(AccessModifier.PROTECTED);
		options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
		options.setOldClassPath(oldPath);
		options.setNewClassPath(newPath);
		ClassLoader oldLoader = loader(oldPath);
		ClassLoader newLoader = loader(newPath);
		int types = 0;
		for (JApiClass type : new JarArchiveComparator(options).compare(archive(oldPath), archive(newPath))) {
			String name = type.getFullyQualifiedName();
			if (name.equals(ENDPOINT) && type.getNewClass().filter((now) -> isVisible(now.getModifiers())).isEmpty()) {
				this.problems.add(name + ": CLASS_REMOVED");
			}
			if (type.getOldClass().isEmpty() || NOT_API.matcher(name).matches() || !isApi(oldLoader.loadClass(name))) {
				continue;
			}
			types++;
			if (type.getNewClass().isEmpty()) {
				this.problems.add(name + ": CLASS_REMOVED");
				continue;
			}
			Class<?> old = oldLoader.loadClass(name);
			Class<?> now = newLoader.loadClass(name);
			// An annotation may gain elements that have defaults; promises() finds the
			// others.
			reportChanges(type, old.isAnnotation() || mayGrow(name));
			reportGenerics(old, now);
			Set<String> lost = promises(old);
			lost.removeAll(promises(now));
			lost.forEach((promise) -> this.problems.add(name + ": no longer " + promise));
		}
		return types;
	}

	private void reportChanges(JApiClass type, boolean mayGrow) {
		String name = type.getFullyQualifiedName();
		report(name, type, mayGrow);
		type.getFields().forEach((field) -> report(name + "." + field.getName(), field, mayGrow));
		for (JApiConstructor constructor : type.getConstructors()) {
			if (constructor.getOldConstructor().filter((old) -> isVisible(old.getModifiers())).isPresent()) {
				report(place(constructor), constructor, mayGrow);
			}
		}
		type.getMethods().forEach((method) -> report(place(method), method, mayGrow));
	}

	private static String place(JApiBehavior member) {
		List<String> parameters = member.getParameters().stream().map(JApiParameter::getType).toList();
		return member.getjApiClass().getFullyQualifiedName() + "." + member.getName() + "("
				+ String.join(", ", parameters) + ")";
	}

	private void report(String place, JApiCompatibility element, boolean mayGrow) {
		element.getCompatibilityChanges()
			.stream()
			.filter((change) -> !change.isBinaryCompatible() || !change.isSourceCompatible())
			.filter((change) -> !(mayGrow && isNewAbstractMethod(change.getType())))
			.forEach((change) -> this.problems.add(place + ": " + change.getType()));
	}

	/** japicmp overlooks a change from one type variable to another, or to its bound. */
	private void reportGenerics(Class<?> old, Class<?> now) {
		Map<String, String> current = genericSignatures(now);
		genericSignatures(old).forEach((member, signature) -> {
			if (!current.getOrDefault(member, signature).equals(signature)) {
				this.problems.add(member + ": generics changed from " + signature + " to " + current.get(member));
			}
		});
	}

	private static Map<String, String> genericSignatures(Class<?> type) {
		Map<String, String> signatures = new HashMap<>();
		for (Executable member : Stream
			.concat(Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
			.filter((each) -> isVisible(each.getModifiers()) && !each.isSynthetic())
			.toList()) {
			String signature = names(member.getGenericParameterTypes())
					+ ((member instanceof Method method) ? " -> " + method.getGenericReturnType().getTypeName() : "");
			String name = (member instanceof Method) ? member.getName() : type.getSimpleName();
			signatures.put(type.getName() + "." + name + names(member.getParameterTypes()), signature);
		}
		return signatures;
	}

	private static String names(Type[] types) {
		return Stream.of(types).map(Type::getTypeName).collect(Collectors.joining(", ", "(", ")"));
	}

	private static boolean isNewAbstractMethod(JApiCompatibilityChangeType change) {
		return change == JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE
				|| change.name().startsWith("METHOD_ABSTRACT_ADDED");
	}

	/** Only the released Javadoc of a top-level type can give this permission. */
	private boolean mayGrow(String name) throws IOException {
		if (name.contains("$")) {
			return false;
		}
		Matcher javadoc = TYPE_JAVADOC
			.matcher(Files.readString(this.sources.resolve(name.replace('.', '/') + ".java")));
		return javadoc.find() && MAY_GROW.matcher(javadoc.group().replaceAll("[\\s*]+", " ")).find();
	}

	/**
	 * What users rely on and japicmp does not compare. Supertypes are here too, because
	 * japicmp takes the renaming of an internal one for a break.
	 */
	private static Set<String> promises(Class<?> type) throws IllegalAccessException {
		Set<String> promises = new TreeSet<>();
		supertypes(ResolvableType.forClass(type)).filter((parent) -> isApi(parent.toClass()))
			.forEach((parent) -> promises.add("is a " + parent));
		if (!type.isSealed() && !type.isEnum() && !Modifier.isFinal(type.getModifiers())) {
			promises.add("allows subtypes");
		}
		if (Stream.of(type.getDeclaredConstructors()).anyMatch((each) -> isVisible(each.getModifiers()))
				&& Stream.of(type.getDeclaredMethods())
					.noneMatch((each) -> Modifier.isAbstract(each.getModifiers()) && !isVisible(each.getModifiers()))) {
			promises.add("has a visible constructor and no package-private abstract method");
		}
		if (type.isAnnotation()) {
			Stream.ofNullable(type.getAnnotation(Target.class))
				.flatMap((target) -> Arrays.stream(target.value()))
				.forEach((target) -> promises.add("applies to " + target));
			Stream.ofNullable(type.getAnnotation(Retention.class))
				.forEach((retention) -> promises.add("has retention " + retention.value()));
			promises.add("requires just " + Arrays.stream(type.getDeclaredMethods())
				.filter((element) -> element.getDefaultValue() == null)
				.map(Method::getName)
				.sorted()
				.toList());
		}
		// Callers' class files hold copies of these values.
		for (Field field : type.getFields()) {
			if (Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers())
					&& (field.getType().isPrimitive() || field.getType() == String.class) && field.trySetAccessible()) {
				promises.add("has " + field.getName() + " = " + field.get(null));
			}
		}
		return promises;
	}

	private static Stream<ResolvableType> supertypes(ResolvableType type) {
		return Stream.concat(Stream.of(type.getSuperType()), Arrays.stream(type.getInterfaces()))
			.filter((parent) -> parent != ResolvableType.NONE)
			.flatMap((parent) -> Stream.concat(Stream.of(parent), supertypes(parent)));
	}

	private static boolean isApi(Class<?> type) {
		return isVisible(type.getModifiers()) && !NOT_API.matcher(type.getName()).matches()
				&& (type.getEnclosingClass() == null || isApi(type.getEnclosingClass()));
	}

	private static boolean isVisible(int modifiers) {
		return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
	}

	private static JApiCmpArchive archive(List<String> classPath) {
		return new JApiCmpArchive(new File(classPath.get(0)), "unversioned");
	}

	private static ClassLoader loader(List<String> classPath) throws IOException {
		List<URL> urls = new ArrayList<>();
		for (String jar : classPath) {
			urls.add(Path.of(jar).toUri().toURL());
		}
		return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
	}

}
