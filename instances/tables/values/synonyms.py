"""Other words for our tables, columns and settings: English, French, Spanish, Portuguese and Chinese.

Case, accents and spacing do not matter. Where a table has two words for one column, the earlier wins.
"""

from .words import listed

DEPOT_WORDS = listed(
    "depot, warehouse, store, hub, entrepôt, magasin, almacén, bodega, depósito, armazém, 仓库, 配送中心"
)
POINT_WORDS = listed(
    "point, hospital, facility, health facility, clinic, health centre, health center, village, camp, "
    "shelter, hôpital, établissement, centre de santé, formation sanitaire, punto, centro de salud, "
    "establecimiento, clínica, ponto, centro de saúde, unidade de saúde, 医院, 需求点, 站点"
)
CODES = listed("code, código, identifiant, identificador, clave, pcode, loc code, meta id, 编号, 编码, 代码")
NAMES = listed("name, nom, nombre, nome, place name, location name, loc name, 名称")
# How those words for a site combine with these.
CODE_FORMS = listed("{} id, {} code, id {}, code {}, código {}, código del {}, código do {}, {}编号")
NAME_FORMS = listed("{} name, name of {}, nom {}, nom du {}, nom de l'{}, nombre del {}, nome do {}, {}名称")

_COLUMNS = {
    "lat": "latitude, latitud, geo lat, gps lat, gps latitude, 纬度",
    "lon": "longitude, lng, long, longitud, geo lon, gps lon, gps long, gps longitude, 经度",
    "x": "x coord, x coordinate, coord x, point x, easting, x坐标",
    "y": "y coord, y coordinate, coord y, point y, northing, y坐标",
    "coordinates": "coords, lat lon, lat long, lat lng, latitude longitude, lon lat, long lat, lng lat, "
    "longitude latitude, gps, gps coordinates, geo coord, geopoint, wkt, geometry, geom, coordonnées, "
    "coordonnées gps, coordenadas, coordenadas gps, 坐标, 经纬度, position, location, ubicación, "
    "localização, 位置",
    "rent": "rent per day, daily rent, rent per period, rental, loyer, alquiler, renta, arriendo, aluguel, "
    "aluguer, 租金, 日租金",
    "start_time": "departure, departure time, heure de départ, départ, hora de salida, salida, "
    "hora de inicio, hora de saída, hora de partida, 出发时间, 开始时间",
    "stock": "initial stock, opening stock, starting stock, stock on hand, stock in hand, current stock, "
    "on hand, in stock, inventory, stock initial, stock actuel, stock disponible, existencias, inventario, "
    "stock inicial, inventario inicial, estoque, estoque inicial, 库存, 初始库存, 现有库存",
    "holding_cost": "storage cost, coût de stockage, costo de almacenamiento, coste de almacenamiento, "
    "custo de armazenagem, custo de armazenamento, 库存成本, 仓储成本",
    "reload_time": "reload, reloading time, turnaround, turnaround time, temps de rechargement, "
    "tiempo de recarga, tempo de recarga, 再装车时间, 补货时间",
    "service_time": "service, service duration, unloading time, unloading, unload time, offloading time, "
    "stop time, time on site, temps de service, durée de service, temps de déchargement, "
    "tiempo de servicio, tiempo de descarga, tempo de serviço, tempo de atendimento, tempo de descarga, "
    "服务时间, 卸货时间",
    "backlog": "owed, outstanding, arrears, backorder, backorders, arriéré, arriérés, reliquat, "
    "en attente, pendiente, pendientes, atraso, pendente, em atraso, 欠货, 积压, 未满足需求",
    "storage": "storage capacity, storage limit, max stock, maximum stock, capacité de stockage, stockage, "
    "capacidad de almacenamiento, almacenamiento, capacidade de armazenamento, armazenamento, 库容, "
    "存储容量",
    "priority": "priority weight, priorité, prioridad, prioridade, 优先级, 权重",
    "rank": "priority rank, priority order, priority ranking",
    "status": "operational status, facility status, functionality, operational, functional, active, open, "
    "in service, in use, available, include, statut, état, estado, situação, 状态",
    "excluded": "not allowed, excluded vehicles, vehicles not allowed, forbidden vehicles, banned vehicles, "
    "no access, véhicules interdits, vehículos prohibidos, veículos proibidos, 禁用车型",
    "penalty": "shortage penalty, pénalité, penalización, penalidade, 缺货惩罚",
    "access": "allowed vehicles, vehicles allowed, vehicle access, accessible by, reachable by, accès, "
    "véhicules autorisés, acceso, vehículos permitidos, acesso, veículos permitidos, 可用车型",
    "vehicle": "vehicle id, vehicle, vehicle type, truck id, truck, truck type, plate, number plate, "
    "registration, véhicule, type de véhicule, immatriculation, vehículo, tipo de vehículo, veículo, "
    "tipo de veículo, camion, caminhão, placa, matrícula, 车型, 车辆, 车牌, 车牌号, type, tipo, 类型",
    "capacity": "payload, load capacity, max load, vehicle capacity, capacité, charge utile, capacidad, "
    "capacidad de carga, capacidade, capacidade de carga, 容量, 载重, 载重量",
    "fixed_cost": "cost per trip, trip cost, coût fixe, coût par trajet, costo fijo, coste fijo, "
    "costo por viaje, custo fixo, custo por viagem, 固定成本, 固定费用",
    "count": "no of trucks, number of trucks, no of vehicles, number of vehicles, vehicle count, "
    "truck count, fleet size, number available, how many, quantity, qty, nombre de véhicules, "
    "nombre de camions, quantité, cantidad, número de vehículos, número de camiones, quantidade, "
    "número de veículos, 数量, 车辆数, 车辆数量, nombre",
    "depot": "home depot, home, depot id, base, based at, warehouse, entrepôt, dépôt d'attache, almacén, "
    "bodega, depósito, armazém, 所属仓库, 仓库",
    "trips": "trips per day, trips per period, max trips, maximum trips, max trips per day, rotations, "
    "rotations par jour, trajets, trajets par jour, viajes, viajes por día, viagens, viagens por dia, "
    "趟数, 每日趟数",
    "shift": "shift length, shift hours, shift duration, max shift, max duration, maximum duration, "
    "max hours, working hours, hours per day, heures de travail, durée maximale, durée de travail, "
    "jornada, turno, horas de trabajo, horas de trabalho, 工作时长, 工作时间",
    "supply": "daily supply, supply per day, supply per period, offre, approvisionnement, oferta, "
    "suministro, abastecimiento, abastecimento, fornecimento, suprimento, 供应, 供应量, 供给, 供给量",
    "demand": "daily demand, demand per day, demand per period, need, needs, daily need, demande, besoin, "
    "besoins, demanda, necesidad, necesidades, necessidade, necessidades, 需求, 需求量, 日需求量",
    "deviation": "écart, desviación, desvio, 偏差",
    "period": "day, date, week, période, jour, semaine, periodo, día, fecha, semana, data, 日期, 周期",
    "amount": "quantity, value, amount, units, qty, quantité, cantidad, quantidade, 数量",
    "from": "origin, from id, origin id, input id, source, source id, from site, from name, origin name, "
    "origine, départ, origen, desde, origem, 起点, 出发地, id, from/to",
    "to": "destination, to id, destination id, dest, dest id, target, target id, to site, to name, "
    "destination name, arrivée, vers, destino, hasta, 终点, 目的地",
    "distance": "distances, km, distance km, dist, length, road distance, total distance, kilometres, "
    "kilometers, metres, meters, miles, total km, total kilometers, total miles, total length, distancia, "
    "距离, 里程",
    "travel_time": "travel times, time, hours, duration, minutes, seconds, driving time, drive time, "
    "total time, total travel time, total minutes, durée, temps, temps de trajet, tiempo, tiempo de viaje, "
    "duración, tempo, tempo de viagem, duração, 时间, 行驶时间, 时长",
}
_SETTINGS = {
    "name": "nom, nombre, nome, 名称",
    "description": "descripción, descrição, 描述",
    "periods": "days, number of days, number of periods, périodes, jours, nombre de jours, periodos, días, "
    "周期数, 天数",
    "speed": "average speed, vitesse, vitesse moyenne, velocidad, velocidad media, velocidade, "
    "velocidade média, 速度, 车速",
    "cost_per_distance": "cost per km, cost per mile, cost/km, coût par km, coût au km, coût kilométrique, "
    "costo por km, coste por km, custo por km, 每公里成本, 每公里费用, 单位距离成本",
    "shortage_penalty": "penalty, pénalité, pénalité de pénurie, pénalité de rupture, penalización, "
    "penalización por escasez, penalización por faltante, penalidade, penalidade por falta, 缺货惩罚, "
    "缺货成本",
    "road_factor": "detour factor, facteur de détour, factor de desvío, fator de desvio, 绕行系数",
    "whole_units": "unités entières, unidades enteras, unidades inteiras, 整数单位",
    "visits": "visites, visitas, 访问方式",
    "split_deliveries": "split delivery, livraisons fractionnées, entregas divididas, "
    "entregas fracionadas, 拆分配送",
    "min_met": "minimum met, min demand met, minimum demand met, couverture minimale, cobertura mínima, "
    "最低满足率",
    "carry_over": "report de stock, report du stock, arrastre de existencias, transferir estoque, 库存结转",
    "fairness": "équité, equidad, equidade, 公平性",
    "day_starts": "day start, start of day, début de journée, inicio del día, início do dia, 每日开始时间",
}
_TABLES = {
    "settings": "setting, parameters, paramètres, réglages, parámetros, configuración, ajustes, "
    "configurações, 设置, 参数",
    "depots": "depot, warehouses, stores, hubs, entrepôts, magasins, almacenes, bodegas, depósitos, "
    "armazéns, 仓库, 配送中心",
    "points": "point, hospitals, sites, facilities, health facilities, clinics, villages, camps, shelters, "
    "hôpitaux, établissements, centres de santé, puntos, hospitales, sitios, centros de salud, pontos, "
    "hospitais, locais, centros de saúde, 医院, 需求点, 站点",
    "vehicles": "vehicle, fleet, trucks, véhicules, flotte, camions, vehículos, flota, camiones, veículos, "
    "frota, caminhões, 车辆, 车队",
    "supply": f"supplies, {_COLUMNS['supply']}",
    "demand": f"demands, demandes, demandas, {_COLUMNS['demand']}",
    "deviation": f"deviations, écarts, desviaciones, desvios, {_COLUMNS['deviation']}",
    "periods": "périodes, periodos, 周期",
    "distances": "distance, od matrix, distancia, distancias, 距离, 距离矩阵",
    "travel_times": "travel time, times, time, duration, durations, temps, temps de trajet, durées, "
    "tiempos, tiempos de viaje, tempos, tempos de viagem, 行驶时间, 时间矩阵",
    "columns": "colonnes, columnas, colunas",
}
COLUMN_WORDS, SETTING_WORDS, TABLE_WORDS = (
    {name: listed(words) for name, words in group.items()} for group in (_COLUMNS, _SETTINGS, _TABLES)
)

# The rest are in their plain form. These head numbers in some tables and words in others.
LOOSE_HEADINGS = listed(
    "nombre, service, need, needs, besoin, besoins, inventory, stockage, turno, unloading"
)
YES = listed("yes, y, true, 1, on, oui, vrai, si, verdadero, sim, verdadeiro, 是, wahr")
NO = listed("no, n, false, 0, off, non, faux, falso, nao, 否, falsch")
NO_LIMIT = listed("unlimited, nolimit, illimite, ilimitado, sinlimite, semlimite, 不限, 无限")
NO_ROAD_WORDS = listed(
    "noroad, none, null, closed, inf, infinity, unreachable, impassable, pasderoute, ferme, fermee, "
    "sincamino, sinruta, cerrado, cerrada, semestrada, fechado, fechada, 不通, 无路"
)
AS_NEEDED = listed("asneeded, aubesoin, selonlesbesoins, segunnecesidad, conformenecessario, 按需")
EVERY_PERIOD = listed("everyperiod, everyday, daily, chaquejour, cadadia, diario, todososdias, 每天")
PER_SITE = listed("persite, parsite, porsitio, porlocal, 按站点")
PROPORTIONAL = listed("proportional, proportionnelle, proportionnel, proporcional, 按比例")
VALUE = listed("value, valeur, valor, 值, 数值")
REMARKS = listed(
    "name, note, notes, comment, comments, remark, remarks, address, total, remarque, remarques, "
    "commentaire, commentaires, adresse, nom, nota, notas, comentarios, observaciones, direccion, nombre, "
    "observacoes, endereco, nome, 备注, 地址, 名称, 合计"
)
TOTALS = listed(
    "total, totals, grandtotal, sum, totaux, totalgeneral, totales, totais, totalgeral, 合计, 总计"
)
NOT_DATA = listed(
    "guide, starthere, readme, notes, instructions, lisezmoi, guia, notas, instrucciones, instrucoes, 说明, "
    "front, stops, routes, actuals"
)
# Words in a sheet's title that leave its meaning as it is.
FILLERS = listed("matrix, matrice, matriz, table, list, data, road, driving, drive, travel, od, de, des, of")
IN_USE = listed(
    "open, active, operational, functional, fullyfunctional, functioning, working, inservice, inuse, "
    "available, ok, ouvert, actif, fonctionnel, abierto, activo, operativo, aberto, ativo, 正常, 开放, 可用"
)
OUT_OF_USE = listed(
    "closed, temporarilyclosed, permanentlyclosed, inactive, nonoperational, notoperational, nonfunctional, "
    "notfunctional, notfunctioning, notworking, outofservice, outoforder, notinuse, unavailable, broken, "
    "brokendown, inrepair, underrepair, destroyed, suspended, decommissioned, ferme, fermee, enpanne, "
    "horsservice, cerrado, inactivo, averiado, fueradeservicio, fechado, inativo, avariado, 关闭, 停用, 故障"
)
WEEKDAYS = listed(
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday, tues, thur, thurs, "
    "lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche, "
    "lunes, martes, miercoles, jueves, viernes, sabado, domingo, segunda, terca, quarta, quinta, sexta"
)
MONTHS = {
    "jan": "janvier janv enero ene janeiro",
    "feb": "fevrier fevr fev febrero fevereiro",
    "mar": "mars marzo marco",
    "apr": "avril avr abril abr",
    "may": "mai mayo maio",
    "jun": "juin junio junho",
    "jul": "juillet juil julio julho",
    "aug": "aout agosto ago",
    "sep": "sept septembre septiembre setiembre setembro set",
    "oct": "octobre octubre outubro out",
    "nov": "novembre noviembre novembro",
    "dec": "decembre diciembre dic dezembro dez",
}
