"""Every key of an instance, stated once.

The schema, the table readers and writers, the template and the rules in force all come from here.
"""

from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer
from pydantic.fields import FieldInfo

LARGEST_NUMBER = 1e12
MOST_TRIPS = 100
PAPER_FORMAT, FIELD_FORMAT, OPERATIONS_FORMAT = 1, 2, 3

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Signed = Annotated[Number, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[Number, Field(gt=0, le=LARGEST_NUMBER)]
Share = Annotated[Number, Field(ge=0, le=1)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Count = Annotated[int, Field(ge=0)]
Trips = Annotated[int, Field(ge=1, le=MOST_TRIPS)]
Stops = Annotated[int, Field(ge=1, le=LARGEST_NUMBER)]
Id = Annotated[str, Field(min_length=1)]
ByPeriod = tuple[Amount, ...]
Matrix = tuple[tuple[Amount | None, ...], ...]
Rounding = Literal["nearest", "up", "down", "none"]


def key(
    default: Any,
    note: str,
    *,
    unit: str = "",
    ids: str = "",
    empty: str = "",
    rule: str = "",
    headings: str = "",
    since: int = FIELD_FORMAT,
) -> Any:
    """A default of `...` makes it required.

    `unit` is the kind of unit; a price is money for a unit of goods.
    `ids` names the records whose id, or list of ids, it holds.
    `empty` is what an empty cell stands for. Without it one is an error, unless the default is None.
    `rule` makes it a field rule, and says it in words.
    `headings` are its other names in tables. Of two that a table has, the earlier is read.
    `since` is the first file format that has the rule.
    """
    words: Any = {
        "unit": unit,
        "ids": ids,
        "empty": empty,
        "rule": rule,
        "headings": headings,
        "since": since,
    }
    return Field(default, description=note, json_schema_extra=words)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    def field_rules(self) -> list[str]:
        """This record's own field-rule keys that are not at their defaults."""
        rules = _rule_defaults(type(self))
        return [
            name for name in self.model_fields_set.intersection(rules) if getattr(self, name) != rules[name]
        ]

    @model_serializer(mode="wrap")
    def _without_unused_rules(self, handler: SerializerFunctionWrapHandler) -> Any:
        """Without field rules, a file is as in format 1 and keeps its fingerprint."""
        unused = _rule_defaults(type(self)).keys() - self.field_rules()
        return {name: value for name, value in handler(self).items() if name not in unused}


class Site(Record):
    id: Id = key(..., "A short code that no other depot or point has. In tables, the name will do.")
    name: str | None = key(None, "Shown in reports and route sheets.")
    x: Signed | None = key(
        None,
        "Position on a flat map. Give x and y, or lat and lon, or distances.",
        unit="length",
        headings="x coord, x coordinate, coord x, point x, easting, x坐标",
    )
    y: Signed | None = key(
        None,
        "Position on a flat map.",
        unit="length",
        headings="y coord, y coordinate, coord y, point y, northing, y坐标",
    )
    lat: Latitude | None = key(
        None,
        "Latitude in degrees; south is negative.",
        headings="latitude, latitud, geo lat, gps lat, gps latitude, 纬度",
    )
    lon: Longitude | None = key(
        None,
        "Longitude in degrees; west is negative.",
        headings="longitude, lng, long, longitud, geo lon, gps lon, gps long, gps longitude, 经度",
    )


class Depot(Site):
    rent: Amount = key(
        ...,
        "Money for each period in which a route leaves it.",
        unit="money",
        headings="rent per day, daily rent, rent per period, rental, loyer, alquiler, renta, arriendo, "
        "aluguel, aluguer, 租金, 日租金",
    )
    start_time: Amount = key(
        0.0,
        "Hours from the start of a period until vehicles leave.",
        unit="time",
        headings="departure, departure time, heure de départ, départ, hora de salida, salida, hora de "
        "inicio, hora de saída, hora de partida, 出发时间, 开始时间",
    )
    supply: ByPeriod = key(
        ...,
        "New units in each period. Without carry_over, what is not shipped is lost.",
        unit="goods",
        headings="daily supply, supply per day, supply per period, offre, approvisionnement, oferta, "
        "suministro, abastecimiento, abastecimento, fornecimento, suprimento, 供应, 供应量, 供给, 供给量",
    )
    stock: Amount = key(
        0.0,
        "Units there at the start, on top of the first period's supply.",
        unit="goods",
        rule="At the depots at the start: {}.",
        headings="initial stock, opening stock, starting stock, stock on hand, stock in hand, current "
        "stock, on hand, in stock, inventory, stock initial, stock actuel, stock disponible, existencias, "
        "inventario, stock inicial, inventario inicial, estoque, estoque inicial, 库存, 初始库存, 现有库存",
    )
    holding_cost: Amount = key(
        0.0,
        "Money for each unit left at the end of a period. Needs carry_over.",
        unit="price",
        rule="For each unit in stock at the end of a period: {}.",
        headings="storage cost, coût de stockage, costo de almacenamiento, coste de almacenamiento, custo "
        "de armazenagem, custo de armazenamento, 库存成本, 仓储成本",
    )
    reload_time: Amount = key(
        0.0,
        "Hours between a vehicle's return and its next trip.",
        unit="time",
        rule="Between a vehicle's trips: {}.",
        headings="reload, reloading time, turnaround, turnaround time, temps de rechargement, tiempo de "
        "recarga, tempo de recarga, 再装车时间, 补货时间",
    )


class Point(Site):
    service_time: Amount = key(
        0.0,
        "Hours that a stop takes, with unloading.",
        unit="time",
        headings="service, service duration, unloading time, unloading, unload time, offloading time, stop "
        "time, time on site, temps de service, durée de service, temps de déchargement, tiempo de servicio, "
        "tiempo de descarga, tempo de serviço, tempo de atendimento, tempo de descarga, 服务时间, 卸货时间",
    )
    demand: ByPeriod = key(
        ...,
        "Units that it is forecast to need in each period.",
        unit="goods",
        headings="daily demand, demand per day, demand per period, need, needs, daily need, demande, "
        "besoin, besoins, demanda, necesidad, necesidades, necessidade, necessidades, 需求, 需求量, 日需求量",
    )
    deviation: ByPeriod | None = key(
        None,
        "Units by which each period's demand may rise, at most that demand.",
        unit="goods",
        empty="alpha × demand",
        headings="écart, desviación, desvio, 偏差",
    )
    backlog: Signed = key(
        0.0,
        "Units owed before the first period; negative is stock in hand.",
        unit="goods",
        headings="owed, outstanding, arrears, backorder, backorders, arriéré, arriérés, reliquat, en "
        "attente, pendiente, pendientes, atraso, pendente, em atraso, 欠货, 积压, 未满足需求",
    )
    storage: Amount | None = key(
        None,
        "The most units that it can hold just after a delivery.",
        unit="goods",
        empty="no limit",
        rule="The most that a point can hold: {}.",
        headings="storage capacity, storage limit, max stock, maximum stock, capacité de stockage, "
        "stockage, capacidad de almacenamiento, almacenamiento, capacidade de armazenamento, armazenamento, "
        "库容, 存储容量",
    )
    holding_cost: Amount = key(
        0.0,
        "Money for each unit in hand at the end of a period.",
        unit="price",
        rule="For each unit in stock at the end of a period: {}.",
    )
    priority: Amount = key(
        1.0,
        "A weight, not a rank: 3 makes its shortage count three times as much.",
        empty="1",
        rule="A shortage counts this many times over: {}.",
        headings="priority weight, priorité, prioridad, prioridade, 优先级, 权重",
    )
    access: tuple[Id, ...] | None = key(
        None,
        "The types of vehicle that can call there.",
        ids="vehicles",
        empty="all",
        rule="Only some vehicle types can call: {}.",
        headings="allowed vehicles, vehicles allowed, vehicle access, accessible by, reachable by, accès, "
        "véhicules autorisés, acceso, vehículos permitidos, acesso, veículos permitidos, 可用车型",
    )


class Vehicle(Record):
    id: Id = key(..., "The type of vehicle.")
    count: Count | None = key(
        None,
        "How many there are, at all depots together.",
        empty="no limit",
        headings="no of trucks, number of trucks, no of vehicles, number of vehicles, vehicle count, truck "
        "count, fleet size, number available, how many, quantity, qty, nombre de véhicules, nombre de "
        "camions, quantité, cantidad, número de vehículos, número de camiones, quantidade, número de "
        "veículos, 数量, 车辆数, 车辆数量, nombre",
    )
    capacity: Positive = key(
        ...,
        "Units carried on one trip.",
        unit="goods",
        headings="payload, load capacity, max load, vehicle capacity, capacité, charge utile, capacidad, "
        "capacidad de carga, capacidade, capacidade de carga, 容量, 载重, 载重量",
    )
    fixed_cost: Amount = key(
        0.0,
        "Money for each trip, besides the km.",
        unit="money",
        headings="cost per trip, trip cost, coût fixe, coût par trajet, costo fijo, coste fijo, costo por "
        "viaje, custo fixo, custo por viagem, 固定成本, 固定费用",
    )
    depot: Id | None = key(
        None,
        "The depot from which all its trips leave.",
        ids="depots",
        empty="any",
        rule="Home depots: {}.",
        headings="home depot, home, depot id, base, based at, warehouse, entrepôt, dépôt d'attache, "
        "almacén, bodega, depósito, armazém, 所属仓库, 仓库",
    )
    trips: Trips = key(
        1,
        "The most trips that one vehicle makes in a period.",
        empty="1",
        rule="The most trips of a vehicle in a period: {}.",
        headings="trips per day, trips per period, max trips, maximum trips, max trips per day, rotations, "
        "rotations par jour, trajets, trajets par jour, viajes, viajes por día, viagens, viagens por dia, "
        "趟数, 每日趟数",
    )
    shift: Positive | None = key(
        None,
        "The most hours from its first departure to its last return.",
        unit="time",
        empty="no limit",
        rule="The longest time from first departure to last return: {}.",
        headings="shift length, shift hours, shift duration, max shift, max duration, maximum duration, "
        "max hours, working hours, hours per day, heures de travail, durée maximale, durée de travail, "
        "jornada, turno, horas de trabajo, horas de trabalho, 工作时长, 工作时间",
    )
    max_stops: Stops | None = key(
        None,
        "The most stops on one trip.",
        empty="no limit",
        rule="The most stops on a trip: {}.",
        headings="maximum stops, stops per trip, max stops per trip, max drops, drops per trip, arrêts max, "
        "arrêts par trajet, máximo de paradas, paradas por viaje, paradas por viagem, 最多站点数, "
        "stops, drops",
        since=OPERATIONS_FORMAT,
    )


class Uncertainty(Record):
    alpha: Share = key(
        0.0, "How far a period's demand may rise above its forecast: 0.2 is 20%.", unit="share"
    )
    gamma: Share = key(
        0.0, "The share of periods in which to plan for that rise. 0 trusts the forecast.", unit="share"
    )


class InstanceFields(Record):
    format: Annotated[int, Field(ge=1)] = 1
    name: str = key(
        "instance", "The title of the report.", empty="the file's name", headings="nom, nombre, nome, 名称"
    )
    description: str | None = key(None, "Free text.", headings="descripción, descrição, 描述")
    periods: Annotated[int, Field(ge=1)] = key(
        ...,
        "The number of periods.",
        empty="as the tables show",
        headings="days, number of days, number of periods, périodes, jours, nombre de jours, periodos, "
        "días, 周期数, 天数",
    )
    period_labels: tuple[str, ...] | None = None
    speed: Positive | None = key(
        None,
        "Km an hour, on average. Needed unless there are travel_times.",
        unit="speed",
        headings="average speed, vitesse, vitesse moyenne, velocidad, velocidad media, velocidade, "
        "velocidade média, 速度, 车速",
    )
    cost_per_distance: Amount = key(
        ...,
        "Money for each km driven.",
        unit="per_length",
        headings="cost per km, cost per mile, cost/km, coût par km, coût au km, coût kilométrique, costo "
        "por km, coste por km, custo por km, 每公里成本, 每公里费用, 单位距离成本",
    )
    shortage_penalty: Amount = key(
        ...,
        "Money for each unit of demand, in each period that it stays unmet.",
        unit="price",
        headings="penalty, pénalité, pénalité de pénurie, pénalité de rupture, penalización, penalización "
        "por escasez, penalización por faltante, penalidade, penalidade por falta, 缺货惩罚, 缺货成本",
    )
    road_factor: Positive = key(
        1.0,
        "Km by road for each km in a straight line. Not used with distances.",
        headings="detour factor, facteur de détour, factor de desvío, fator de desvio, 绕行系数",
    )
    distance_rounding: Rounding = key(
        "none",
        "nearest, up or down: makes each distance from x and y a whole number, after the road_factor. "
        "Not used with distances.",
        rule="Distances from x and y are rounded to whole numbers: {}.",
        since=OPERATIONS_FORMAT,
    )
    whole_units: bool = key(
        False,
        "yes: deliver whole units only. no: any amount, as for fuel.",
        headings="unités entières, unidades enteras, unidades inteiras, 整数单位",
    )
    visits: Literal["every_period", "as_needed"] = key(
        "every_period",
        "every_period: call at each point in each period. as_needed: only when it is worthwhile.",
        empty="every_period",
        rule="A point is visited only when that helps, and what it is owed stays owed.",
        headings="visites, visitas, 访问方式",
    )
    split_deliveries: bool = key(
        False,
        "yes: several trips may call at a point in one period.",
        empty="no",
        rule="Several trips may call at a point in one period.",
        headings="split delivery, livraisons fractionnées, entregas divididas, entregas fracionadas, "
        "拆分配送",
    )
    min_met: Share | Literal["auto"] | None = key(
        None,
        "The least share of demand that a plan must meet. auto: 90% of the most that can be met.",
        unit="share",
        rule="Every plan meets at least {} of demand.",
        headings="minimum met, min demand met, minimum demand met, couverture minimale, cobertura mínima, "
        "最低满足率",
    )
    carry_over: bool = key(
        False,
        "yes: what a depot does not ship stays there for later periods.",
        empty="no",
        rule="What a depot does not ship stays there for later periods.",
        headings="report de stock, report du stock, arrastre de existencias, transferir estoque, 库存结转",
    )
    fairness: Literal["per_site", "proportional"] = key(
        "per_site",
        "per_site: each point counts the same, which favours small ones. proportional: aim at "
        "equal shares of need.",
        empty="per_site",
        rule="Fairness aims at equal shares of need, whatever a point's size.",
        headings="équité, equidad, equidade, 公平性",
    )
    day_starts: str | None = key(
        None,
        "The time of day, such as 08:00, from which hours count. For display only.",
        unit="time_of_day",
        rule="Time counts from {}.",
        headings="day start, start of day, début de journée, inicio del día, início do dia, 每日开始时间",
    )
    uncertainty: Uncertainty = Uncertainty()
    vehicles: tuple[Vehicle, ...]
    depots: tuple[Depot, ...]
    points: tuple[Point, ...]
    distances: Matrix | None = None
    travel_times: Matrix | None = None


class Key(NamedTuple):
    """A field as the program asks about it. `types` holds the classes and choices of its value."""

    note: str
    default: Any
    required: bool
    by_period: bool
    is_list: bool
    types: tuple[Any, ...]
    span: tuple[float, float]  # the least and the most of a number
    unit: str
    ids: str
    empty: str
    rule: str
    headings: str
    since: int

    @property
    def may_be_empty(self) -> bool:
        return bool(self.empty or self.default is None) and not self.by_period


def _keys(*records: type[Record]) -> dict[str, Key]:
    return {
        name: Key(
            info.description,
            info.default,
            info.is_required(),
            ByPeriod in (info.annotation, *get_args(info.annotation)),
            tuple in map(get_origin, (info.annotation, *get_args(info.annotation))),
            _leaves(info.annotation),
            _span(info),
            **info.json_schema_extra,  # pyright: ignore[reportCallIssue]
        )
        for record in records
        for name, info in record.model_fields.items()
        if info.description
    }


def _leaves(annotation: Any) -> tuple[Any, ...]:
    return tuple(leaf for part in get_args(annotation) for leaf in _leaves(part)) or (annotation,)


def _span(info: FieldInfo) -> tuple[float, float]:
    fields = (info, *(leaf for leaf in _leaves(info.annotation) if isinstance(leaf, FieldInfo)))
    marks = [mark for field in fields for mark in field.metadata]
    least = max(getattr(mark, "ge", getattr(mark, "gt", -LARGEST_NUMBER)) for mark in (None, *marks))
    return least, min(getattr(mark, "le", LARGEST_NUMBER) for mark in (None, *marks))


@cache
def _rule_defaults(record: type[Record]) -> dict[str, Any]:
    return {name: each.default for name, each in _keys(record).items() if each.rule}


SETTINGS = _keys(InstanceFields, Uncertainty)
RECORDS = {"depots": _keys(Depot), "points": _keys(Point), "vehicles": _keys(Vehicle)}
# By name alone. Of two records with the same key, the one that declares it first speaks for both.
KEYS: dict[str, Key] = {}
for _name, _key in (each for keys in (SETTINGS, *RECORDS.values()) for each in keys.items()):
    KEYS.setdefault(_name, _key)
